package io.interlock.journal.health;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.replay.KafkaPartitionCursor;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Notices a partition that has records waiting while its stage's committed offset stands still. */
public final class BacklogStallDetector {
  /** A committed offset, and the partition's end when it was first seen with a backlog. */
  private record StandingBacklog(long committed, long end, long sinceNanos) {}

  private final KafkaCluster cluster;
  private final KafkaOffsetLookup offsets;
  private final String stage;
  private final Supplier<Set<TopicPartition>> assigned;
  private final Duration limit;
  private final Map<TopicPartition, StandingBacklog> backlogs = new HashMap<>();

  /** Only the assigned partitions count. A stage that is restoring has none. */
  public BacklogStallDetector(
      KafkaCluster cluster,
      KafkaOffsetLookup offsets,
      String stage,
      Supplier<Set<TopicPartition>> assigned,
      Duration limit) {
    this.cluster = cluster;
    this.offsets = offsets;
    this.stage = stage;
    this.assigned = assigned;
    this.limit = limit;
  }

  Duration lookEvery() {
    return limit.dividedBy(6);
  }

  /** Asks the brokers, and says which partition has stood still for the limit. */
  Optional<String> look() {
    Set<TopicPartition> partitions = assigned.get();
    backlogs.keySet().retainAll(partitions);
    try {
      return partitions.stream().map(this::look).flatMap(Optional::stream).sorted().findFirst();
    } catch (KafkaException unreachable) {
      // The brokers have their own check, and their absence is not the stage's fault.
      backlogs.clear();
      return Optional.empty();
    }
  }

  private Optional<String> look(TopicPartition partition) {
    long end = offsets.end(partition);
    long committed = offsets.committed(stage, partition).orElse(0);
    StandingBacklog backlog = backlogs.get(partition);
    if (committed >= end) {
      backlogs.remove(partition);
    } else if (backlog == null || backlog.committed() != committed) {
      backlogs.put(partition, new StandingBacklog(committed, end, System.nanoTime()));
    } else if (System.nanoTime() - backlog.sinceNanos() >= limit.toNanos()) {
      Optional<String> stall = explain(partition, backlog);
      if (stall.isEmpty()) {
        backlogs.remove(partition);
      }
      return stall;
    }
    return Optional.empty();
  }

  /** Transaction markers and aborted writes take offsets too, and are no backlog. */
  private Optional<String> explain(TopicPartition partition, StandingBacklog backlog) {
    long readable = offsets.readableEnd(partition);
    if (readable < backlog.end()) {
      return Optional.of(
          "an open transaction has held back %s at offset %d for over %d s"
              .formatted(partition, readable, limit.toSeconds()));
    }
    long from = Math.max(backlog.committed(), offsets.first(partition));
    try (KafkaPartitionCursor waiting =
        new KafkaPartitionCursor(cluster, partition, from, backlog.end(), any -> true)) {
      return Optional.ofNullable(waiting.nextRecord())
          .map(
              record ->
                  "offset %d of %s has waited for over %d s, and the stage does not advance"
                      .formatted(record.offset(), partition, limit.toSeconds()));
    }
  }
}
