package io.interlock.journal.client;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;

/** Reads the committed records of some topics, for every network, without joining a group. */
public final class KafkaTopicFollower implements AutoCloseable {
  private final Consumer<String, byte[]> consumer;
  private final List<TopicPartition> partitions = new ArrayList<>();
  private final KafkaRecordDecoder decoder = new KafkaRecordDecoder();
  private Map<TopicPartition, Long> historyEnds;

  /** Starts at the oldest record that the brokers still hold. */
  public KafkaTopicFollower(KafkaCluster cluster, List<Topic> topics) {
    consumer = cluster.consumer(Map.of());
    for (Topic topic : topics) {
      List<PartitionInfo> present = consumer.partitionsFor(topic.topicName());
      if (present.isEmpty()) {
        close();
        throw new BadInputException(
            "Kafka at %s has no topic %s; interlock run or interlock topics creates it"
                .formatted(cluster.bootstrapServers(), topic.topicName()));
      }
      for (PartitionInfo partition : present) {
        partitions.add(new TopicPartition(topic.topicName(), partition.partition()));
      }
    }
    consumer.assign(partitions);
    historyEnds = consumer.endOffsets(partitions);
  }

  /**
   * Moves the end of the history to now, so that {@link #hasReadHistory} waits for newer records
   * too.
   */
  public void extendHistory() {
    historyEnds = consumer.endOffsets(partitions);
  }

  /** Skips the history: the records that were written before this follower was made. */
  public void skipHistory() {
    historyEnds.forEach(consumer::seek);
  }

  /** Whether all that was committed when this follower was made has been returned. */
  public boolean hasReadHistory() {
    return historyEnds.entrySet().stream()
        .allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
  }

  public List<KafkaRecordDecoder.ReceivedRecord> poll(Duration timeout) {
    return decoder.decode(consumer.poll(timeout));
  }

  /** The same, without the records of one type that are so large that they were cut into chunks. */
  public List<KafkaRecordDecoder.ReceivedRecord> pollSkipping(Schema large, Duration timeout) {
    return decoder.decode(consumer.poll(timeout), message -> !Chunks.begins(message, large));
  }

  @Override
  public void close() {
    consumer.close(CloseOptions.timeout(Duration.ZERO));
  }
}
