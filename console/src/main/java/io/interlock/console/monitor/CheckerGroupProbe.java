package io.interlock.console.monitor;

import io.interlock.dataplane.checker.DataplaneCheckerStage;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Asks the brokers which partitions a checker is working on, and how far it has come. Thread-safe.
 */
final class CheckerGroupProbe implements AutoCloseable {
  private static final String GROUP = KafkaCluster.groupOf(DataplaneCheckerStage.STAGE.name());
  private static final String JOURNAL = Topic.CHECKER_JOURNAL.topicName();
  private static final long TIMEOUT_MS = 2000;
  private static final long REUSE_MS = 2000;

  private final KafkaCluster cluster;
  private @Nullable Admin admin;
  private Map<Integer, Long> positions = Map.of();
  private int partitions = 1;
  private long askedMs;

  CheckerGroupProbe(KafkaCluster cluster) {
    this.cluster = cluster;
  }

  /** The next offset of the checker that has the network; nothing if none is known to. */
  synchronized Optional<Long> positionOf(String network) {
    if (System.currentTimeMillis() - askedMs > REUSE_MS) {
      try {
        positions = ask();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        positions = Map.of();
      } catch (ExecutionException | TimeoutException unanswered) {
        positions = Map.of();
      }
      askedMs = System.currentTimeMillis();
    }
    return Optional.ofNullable(positions.get(KafkaCluster.partitionOf(network, partitions)));
  }

  private Map<Integer, Long> ask()
      throws InterruptedException, ExecutionException, TimeoutException {
    if (admin == null) {
      admin = cluster.admin();
    }
    var topics = admin.describeTopics(List.of(JOURNAL)).allTopicNames();
    var groups = admin.describeConsumerGroups(List.of(GROUP)).all();
    var offsets = admin.listConsumerGroupOffsets(GROUP).partitionsToOffsetAndMetadata();
    KafkaFuture.allOf(topics, groups, offsets).get(TIMEOUT_MS, TimeUnit.MILLISECONDS);
    partitions = Objects.requireNonNull(topics.get().get(JOURNAL)).partitions().size();
    Map<Integer, Long> found = new HashMap<>();
    for (MemberDescription member : Objects.requireNonNull(groups.get().get(GROUP)).members()) {
      for (TopicPartition partition : member.assignment().topicPartitions()) {
        OffsetAndMetadata committed = offsets.get().get(partition);
        if (partition.topic().equals(JOURNAL)) {
          found.put(partition.partition(), committed == null ? 0 : committed.offset());
        }
      }
    }
    return found;
  }

  @Override
  public synchronized void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}
