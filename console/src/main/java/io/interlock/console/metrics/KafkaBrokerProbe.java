package io.interlock.console.metrics;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.schemas.decider.PipelineStage;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Checks that the Kafka brokers answer, and reads each stage's lag, with a short timeout. */
final class KafkaBrokerProbe implements AutoCloseable {
  private static final long TIMEOUT_MS = 2000;

  private final KafkaCluster cluster;
  private @Nullable Admin admin;

  KafkaBrokerProbe(KafkaCluster cluster) {
    this.cluster = cluster;
  }

  boolean isReachable() {
    return awaitBriefly(admin().describeCluster().nodes()).isPresent();
  }

  /** How many offsets a stage has yet to read, over all its partitions. */
  Optional<Long> lagOf(PipelineStage stage) {
    String group = KafkaCluster.groupOf(stage.name());
    return awaitBriefly(admin().listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata())
        .flatMap(this::lagBehindEnds);
  }

  private Optional<Long> lagBehindEnds(Map<TopicPartition, OffsetAndMetadata> read) {
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    read.keySet().forEach(partition -> wanted.put(partition, OffsetSpec.latest()));
    var committed = new ListOffsetsOptions(IsolationLevel.READ_COMMITTED);
    return awaitBriefly(admin().listOffsets(wanted, committed).all())
        .map(
            ends ->
                ends.entrySet().stream()
                    .mapToLong(end -> behind(read.get(end.getKey()), end.getValue().offset()))
                    .sum());
  }

  private static long behind(@Nullable OffsetAndMetadata read, long end) {
    return read == null ? 0 : Math.max(0, end - read.offset());
  }

  private static <T> Optional<T> awaitBriefly(Future<T> answer) {
    try {
      return Optional.of(answer.get(TIMEOUT_MS, TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Optional.empty();
    } catch (ExecutionException | TimeoutException e) {
      return Optional.empty();
    }
  }

  private synchronized Admin admin() {
    if (admin == null) {
      admin = cluster.admin();
    }
    return admin;
  }

  @Override
  public synchronized void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}
