package io.interlock.journal.replay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Checkpoint;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * One stage's history for one network, as a cluster's topics hold it. After a recovery from a
 * damaged journal it is the history since then, because older offsets name other messages.
 */
public final class KafkaStageHistory implements RecordedStageHistory {
  /** Brokers stamp a journal entry and its outputs, and their clocks may differ. */
  private static final long CLOCK_SLACK_MS = 60_000;

  /**
   * The partitions of one number, in all topics.
   *
   * @param topics the topics that exist. An earlier release did not make them all.
   */
  public record RecordedPartition(
      KafkaCluster cluster,
      KafkaOffsetLookup offsets,
      Set<String> topics,
      int number,
      CheckpointTopicIndex checkpoints) {

    public static RecordedPartition read(
        KafkaCluster cluster, KafkaOffsetLookup offsets, int number) {
      return new RecordedPartition(
          cluster,
          offsets,
          offsets.topicNames(),
          number,
          new CheckpointTopicIndex(cluster, offsets, number));
    }

    public TopicPartition of(Topic topic) {
      return new TopicPartition(topic.topicName(), number);
    }

    boolean has(Topic topic) {
      return topics.contains(topic.topicName());
    }
  }

  private final RecordedPartition partition;
  private final KafkaOffsetLookup offsets;
  private final PipelineStage stage;
  private final String network;
  private final CheckpointTopicIndex.IndexedGeneration generation;
  private final long firstOffset;
  private final long endOffset;

  public KafkaStageHistory(
      RecordedPartition partition, PipelineStage stage, String network, long endOffset) {
    this.partition = partition;
    this.offsets = partition.offsets();
    this.stage = stage;
    this.network = network;
    this.endOffset = endOffset;
    generation = partition.checkpoints().generation(stage.name(), network);
    firstOffset = partition.has(stage.journal()) ? offsets.first(partition.of(stage.journal())) : 0;
  }

  @Override
  public PipelineStage stage() {
    return stage;
  }

  @Override
  public String network() {
    return network;
  }

  @Override
  public long firstOffset() {
    return firstOffset;
  }

  @Override
  public long endOffset() {
    return endOffset;
  }

  @Override
  public RecordedMessageCursor journal(long fromOffset) {
    KafkaPartitionCursor stamped = cursor(stage.journal(), fromOffset, endOffset, any -> true);
    return new RecordedMessageCursor() {
      @Override
      public @Nullable KafkaMessage next() {
        KafkaMessage message = stamped.next();
        return message == null
            ? null
            : message.at(generation.restamped().getOrDefault(message.offset(), message.timeMs()));
      }

      @Override
      public void close() {
        stamped.close();
      }
    };
  }

  @Override
  public boolean holdsJournalFrom(Checkpoint start) {
    if (!partition.has(stage.journal()) || offsets.end(partition.of(stage.journal())) < endOffset) {
      return false;
    }
    try (RecordedMessageCursor journal = journal(start.getOffset())) {
      KafkaMessage first = journal.next();
      return first != null
          && first.offset() == start.getOffset()
          && first.timeMs() == start.getTimeMs();
    }
  }

  @Override
  public RecordedMessageCursor outputs(Topic topic, long fromTimeMs) {
    if (!partition.has(topic)) {
      return cursor(topic, 0, 0, any -> true);
    }
    long from = offsets.firstSince(partition.of(topic), fromTimeMs - CLOCK_SLACK_MS);
    return cursor(topic, from, offsets.end(partition.of(topic)), this::isDecided);
  }

  private boolean isDecided(ConsumerRecord<String, byte[]> record) {
    OriginatingDecision origin = KafkaProvenanceHeaders.message(record).origin();
    return origin != null
        && !origin.isBackgroundResult()
        && origin.stage().equals(stage.name())
        && origin.offset() < endOffset
        && KafkaProvenanceHeaders.generationOf(record.headers()).equals(generation.name());
  }

  private KafkaPartitionCursor cursor(
      Topic topic, long from, long end, Predicate<ConsumerRecord<String, byte[]>> filter) {
    return new KafkaPartitionCursor(
        partition.cluster(),
        partition.of(topic),
        from,
        end,
        filter.and(record -> KafkaCluster.networkOf(record.key()).equals(network)));
  }

  @Override
  public OptionalLong damagedUntilMs(Topic topic) {
    return partition.checkpoints().recoveredAtMs(topic, network);
  }

  @Override
  public boolean isTruncated(Topic topic) {
    return partition.has(topic) && offsets.first(partition.of(topic)) > 0;
  }
}
