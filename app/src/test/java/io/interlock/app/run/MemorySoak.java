package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.DeadLetter;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One network through 10,000 intervals, or {@code -Dinterlock.intervals}: nothing may pile up. */
class MemorySoak {
  private static final int INTERVALS = Integer.getInteger("interlock.intervals", 10_000);
  private static final int SAMPLES = 5;

  private final Map<String, Integer> storedBytes = new HashMap<>();

  @Test
  void theHeapAndTheStoresStayFlat(@TempDir Path folder) throws IOException {
    List<Long> heaps = new ArrayList<>();
    List<Long> stores = new ArrayList<>();
    try (ChildProcess run = ChildProcess.of("run", "--data-dir", folder, "--drain", 0)) {
      KafkaCluster cluster = new KafkaCluster(run.awaitBroker(), Map.of());
      try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer());
          KafkaTopicObserver observer =
              new KafkaTopicObserver(cluster, Topic.REPORTS, Topic.DEAD_LETTERS);
          Consumer<String, byte[]> changelogs = cluster.consumer(Map.of())) {
        changelogs.assign(PipelineStages.ALL.stream().map(MemorySoak::changelog).toList());
        ChangingTrafficRing ring = new ChangingTrafficRing(Topic.DEFAULT_NETWORK, publisher, 1, 0);
        for (int interval = 1; interval <= INTERVALS; interval++) {
          ring.feed();
          long operations = ring.awaitApplied(observer).getTotals().getOperations();
          assertThat(observer.all(ring.network, DeadLetter.class)).isEmpty();
          observer.forget();
          if (interval % (INTERVALS / SAMPLES) == 0) {
            heaps.add(liveHeapBytes(run));
            stores.add(storedBytes(changelogs));
            System.out.printf(
                "%d intervals, %d operations: heap %s, stores %s%n",
                interval, operations, heaps, stores);
          }
        }
        assertThat(observer.inspect(ring.network).getViolations())
            .isEqualTo(FourSwitchNetwork.NO_VIOLATIONS);
      }
    }
    assertThat(heaps.get(SAMPLES - 1)).isLessThan(heaps.get(0) * 11 / 10);
    assertThat(stores.get(SAMPLES - 1)).isLessThan(stores.get(0) * 3 / 2);
  }

  private static TopicPartition changelog(PipelineStage stage) {
    return new TopicPartition(RunningPipelineStage.changelogOf(stage), 0);
  }

  private static long liveHeapBytes(ChildProcess run) throws IOException {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    try (ChildProcess histogram =
        ChildProcess.script(jcmd, run.handle().pid(), "GC.class_histogram")) {
      return Long.parseLong(histogram.awaitPrinted("Total +\\d+ +(\\d+)\\s").group(1));
    }
  }

  /** The size of the newest value of every key that has one. */
  private long storedBytes(Consumer<String, byte[]> changelogs) {
    Map<TopicPartition, Long> ends = changelogs.endOffsets(changelogs.assignment());
    while (ends.entrySet().stream()
        .anyMatch(end -> changelogs.position(end.getKey()) < end.getValue())) {
      changelogs
          .poll(Duration.ofMillis(100))
          .forEach(
              row ->
                  storedBytes.compute(
                      row.topic() + row.key(),
                      (key, old) -> row.value() == null ? null : row.value().length));
    }
    return storedBytes.values().stream().mapToLong(Integer::longValue).sum();
  }
}
