package io.interlock.journal.replay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.journal.streams.KafkaStreamsJob;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/** The history that a cluster's topics hold. The deployment may go on running while it is read. */
public final class KafkaJournalRecording implements JournalRecording {
  /** Brokers stamp a journal entry and its outputs, and their clocks may differ. */
  private static final long CLOCK_SLACK_MS = 60_000;

  private final KafkaCluster cluster;
  private final Admin admin;
  private final int partitions;
  private final SortedSet<String> networks = new TreeSet<>();

  public KafkaJournalRecording(KafkaCluster cluster) {
    this.cluster = cluster;
    admin = cluster.admin();
    try {
      String name = Topic.CHECKPOINTS.topicName();
      partitions =
          KafkaFutures.await(
                  Objects.requireNonNull(
                      admin.describeTopics(List.of(name)).topicNameValues().get(name)))
              .partitions()
              .size();
    } catch (UnknownTopicOrPartitionException e) {
      admin.close();
      throw new BadInputException("Interlock has never run on " + cluster.bootstrapServers(), e);
    }
    for (int number = 0; number < partitions; number++) {
      findNetworks(new TopicPartition(Topic.CHECKPOINTS.topicName(), number));
    }
  }

  /** Every decider begins with a checkpoint, so that topic names every network. */
  private void findNetworks(TopicPartition checkpoints) {
    try (RecordedMessageCursor firsts =
        new KafkaPartitionCursor(
            cluster,
            checkpoints,
            offset(checkpoints, OffsetSpec.earliest()),
            offset(checkpoints, OffsetSpec.latest()),
            (network, message) -> networks.add(network))) {
      while (firsts.next() != null) {
        // The filter has noted its network.
      }
    }
  }

  @Override
  public List<RecordedStageHistory> histories(PipelineStage stage) {
    Map<TopicPartition, OffsetAndMetadata> decided =
        KafkaFutures.await(
            admin
                .listConsumerGroupOffsets(
                    KafkaStreamsJob.applicationId(stage.name()),
                    new ListConsumerGroupOffsetsOptions().requireStable(true))
                .partitionsToOffsetAndMetadata());
    List<RecordedStageHistory> histories = new ArrayList<>();
    for (String network : networks) {
      TopicPartition journal = partition(stage.journal(), network);
      OffsetAndMetadata end = decided.get(journal);
      histories.add(
          new KafkaStageHistory(
              stage,
              network,
              offset(journal, OffsetSpec.earliest()),
              end == null ? offset(journal, OffsetSpec.latest()) : end.offset()));
    }
    return histories;
  }

  private TopicPartition partition(Topic topic, String network) {
    return new TopicPartition(topic.topicName(), KafkaCluster.partitionOf(network, partitions));
  }

  private long offset(TopicPartition partition, OffsetSpec which) {
    return KafkaFutures.await(
            admin.listOffsets(Map.of(partition, which)).partitionResult(partition))
        .offset();
  }

  @Override
  public void close() {
    admin.close();
  }

  private final class KafkaStageHistory implements RecordedStageHistory {
    private final PipelineStage stage;
    private final String network;
    private final long firstOffset;
    private final long endOffset;

    KafkaStageHistory(PipelineStage stage, String network, long firstOffset, long endOffset) {
      this.stage = stage;
      this.network = network;
      this.firstOffset = firstOffset;
      this.endOffset = endOffset;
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
      return new KafkaPartitionCursor(
          cluster,
          partition(stage.journal(), network),
          fromOffset,
          endOffset,
          (key, message) -> key.equals(network));
    }

    @Override
    public RecordedMessageCursor outputs(Topic topic, long fromTimeMs) {
      TopicPartition partition = partition(topic, network);
      long end = offset(partition, OffsetSpec.latest());
      long from =
          offset(partition, OffsetSpec.forTimestamp(Math.max(0, fromTimeMs - CLOCK_SLACK_MS)));
      return new KafkaPartitionCursor(
          cluster,
          partition,
          from < 0 ? end : from,
          end,
          (key, message) -> key.equals(network) && isDecided(message.origin()));
    }

    private boolean isDecided(@Nullable OriginatingDecision origin) {
      return origin != null
          && !origin.isBackgroundResult()
          && origin.stage().equals(stage.name())
          && origin.offset() < endOffset;
    }

    @Override
    public boolean isTruncated(Topic topic) {
      return offset(partition(topic, network), OffsetSpec.earliest()) > 0;
    }
  }
}
