package io.interlock.journal.client;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** Asks the brokers where partitions begin and end, and how far a stage has read them. */
public final class KafkaOffsetLookup {
  private final Admin admin;

  public KafkaOffsetLookup(Admin admin) {
    this.admin = admin;
  }

  public long first(TopicPartition partition) {
    return offset(partition, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
  }

  /** The offset that the next message will get. */
  public long end(TopicPartition partition) {
    return offset(partition, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
  }

  /** How far a reader gets without waiting for an open transaction. */
  public long readableEnd(TopicPartition partition) {
    return offset(partition, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
  }

  /** The first offset that is stamped with this time or a later one, or else the end. */
  public long firstSince(TopicPartition partition, long timeMs) {
    // Read the end first, so that a message which arrives in between is not passed over.
    long end = end(partition);
    long found =
        offset(
            partition,
            OffsetSpec.forTimestamp(Math.max(0, timeMs)),
            IsolationLevel.READ_UNCOMMITTED);
    return found < 0 ? end : found;
  }

  /** The offset that the stage reads next; absent if it has read nothing, or that was erased. */
  public OptionalLong committed(String stage, TopicPartition partition) {
    String group = KafkaCluster.groupOf(stage);
    OffsetAndMetadata committed =
        KafkaFutures.await(
                admin
                    .listConsumerGroupOffsets(
                        Map.of(
                            group,
                            new ListConsumerGroupOffsetsSpec().topicPartitions(List.of(partition))),
                        new ListConsumerGroupOffsetsOptions().requireStable(true))
                    .partitionsToOffsetAndMetadata(group))
            .get(partition);
    return committed == null ? OptionalLong.empty() : OptionalLong.of(committed.offset());
  }

  /** Kafka's id of a topic, which changes if it is deleted and made again. */
  public String topicId(String topic) {
    return KafkaFutures.await(
            Objects.requireNonNull(
                admin.describeTopics(List.of(topic)).topicNameValues().get(topic)))
        .topicId()
        .toString();
  }

  public Set<String> topicNames() {
    return KafkaFutures.await(admin.listTopics().names());
  }

  private long offset(TopicPartition partition, OffsetSpec which, IsolationLevel isolation) {
    return KafkaFutures.await(
            admin
                .listOffsets(Map.of(partition, which), new ListOffsetsOptions(isolation))
                .partitionResult(partition))
        .offset();
  }
}
