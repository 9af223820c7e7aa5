package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginalMessagePosition;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.NetworkName;
import io.interlock.schemas.wire.Topic;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Copies a public topic into a journal. Streams does not merge topics in a repeatable order, so the
 * order is fixed here, once, by writing it down. This also moves each record to its network's
 * partition, whatever partitioner its producer used.
 */
final class InputTopicCopier extends ContextualProcessor<String, byte[], String, byte[]> {
  /** Leaves room in a 1 MiB message for the header that names the source. */
  private static final int MAX_VALUE_BYTES = 1_040_000;

  private final StageInputTopic feed;
  private final Topic journal;
  private final StageTopicAccess topics;
  private @Nullable String topicId;
  private long lastOffset = -1;

  InputTopicCopier(StageInputTopic feed, Topic journal, StageTopicAccess topics) {
    this.topics = topics;
    this.feed = feed;
    this.journal = journal;
  }

  static String nameOf(StageInputTopic feed) {
    return "intake-" + feed.topic().topicName();
  }

  @Override
  public void process(Record<String, byte[]> record) {
    TransactionalTopicWriter writer = new TransactionalTopicWriter(context(), nameOf(feed));
    String network = KafkaCluster.networkOf(record.key());
    if (!NetworkName.isValid(network)) {
      writer.deadLetter(Topic.DEFAULT_NETWORK, record, "its key is wrong: " + NetworkName.RULE);
    } else {
      try {
        byte[] value = validatedValue(record);
        writer.send(
            journal,
            network,
            value,
            KafkaProvenanceHeaders.source(sourceOf(record, writer.position())));
      } catch (BadInputException e) {
        writer.deadLetter(network, record, e.reason());
      }
    }
    CommitAfterPollInterceptor.commitAfter(record, context());
  }

  private OriginalMessagePosition sourceOf(
      Record<String, byte[]> record, KafkaMessagePosition position) {
    if (!UsableTimestamps.isStampedByProducer(record)) {
      return new OriginalMessagePosition(position, record.timestamp());
    }
    // Offsets start again if the topic is made anew while it is being read.
    if (topicId == null || position.offset() <= lastOffset) {
      topicId = topics.topicId(feed.topic());
    }
    lastOffset = position.offset();
    return new OriginalMessagePosition(position, record.timestamp(), topicId);
  }

  private byte[] toAvro(byte[] value) {
    try {
      return feed.toAvro().apply(value);
    } catch (BadInputException e) {
      throw e;
    } catch (RuntimeException | StackOverflowError e) {
      throw new BadInputException("reading it failed: " + e.getClass().getName(), e);
    }
  }

  private byte[] validatedValue(Record<String, byte[]> record) {
    byte[] value = toAvro(record.value() == null ? new byte[0] : record.value());
    if (value.length > MAX_VALUE_BYTES) {
      throw new BadInputException("it is over " + MAX_VALUE_BYTES + " bytes; send it in parts");
    }
    SpecificRecord event = Codec.decode(value);
    if (!feed.carries(event)) {
      throw new BadInputException(
          "a " + event.getSchema().getName() + " does not belong on " + feed.topic().topicName());
    }
    return value;
  }
}
