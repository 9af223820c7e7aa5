package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.Acknowledgement;
import io.interlock.records.UpdateReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every stage and the broker run as processes of their own, and are killed with SIGKILL while
 * updates are under way. By default each is killed once; {@code -Dinterlock.kills}, {@code
 * -Dinterlock.seed} and {@code -Dinterlock.victims} give a longer or another run.
 */
class CrashRecoveryIT {
  private static final List<String> PROCESSES =
      List.of("broker", "ingest", "te", "update", "bridge", "checker");
  private static final List<String> VICTIMS =
      List.of(System.getProperty("interlock.victims", String.join(",", PROCESSES)).split(","));
  private static final int KILLS = Integer.getInteger("interlock.kills", PROCESSES.size());
  private static final long SEED = Long.getLong("interlock.seed", 1);

  private final int port = ChildProcess.freePort();
  private final String servers = "127.0.0.1:" + port;
  private final Map<String, ChildProcess> running = new HashMap<>();

  @TempDir Path folder;

  @AfterEach
  void killAll() throws IOException {
    for (ChildProcess process : running.values()) {
      process
          .printed()
          .lines()
          .filter(line -> line.matches(".*(ERROR|interlock:).*"))
          .forEach(System.out::println);
      process.close();
    }
  }

  @Test
  void killingAnyProcessDuringUpdatesBreaksNoPromiseAndLosesNothing() throws Exception {
    PROCESSES.forEach(name -> start(name).awaitBroker());
    KafkaCluster cluster = new KafkaCluster(servers, Map.of());
    Random random = new Random(SEED);
    Map<String, List<Long>> resumedMs = new TreeMap<>();
    try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer());
        KafkaTopicObserver observer = new KafkaTopicObserver(cluster, ChangingTrafficRing.TOPICS)) {
      ChangingTrafficRing ring = new ChangingTrafficRing("ring", publisher, SEED, 3);
      ring.feed();
      ring.awaitApplied(observer);
      for (String victim : victims(random)) {
        feedUntilSwitchesWork(ring, observer);
        Thread.sleep(random.nextInt(60));
        running.remove(victim).close();
        long killed = System.nanoTime();
        start(victim).awaitBroker();
        System.out.println("killed and restarted " + victim);
        ring.feed();
        ring.awaitApplied(observer);
        observer.inspect(ring.network);
        resumedMs
            .computeIfAbsent(victim, name -> new ArrayList<>())
            .add((System.nanoTime() - killed) / 1_000_000);
      }
      ring.assertNothingLost(observer);
    }
    System.out.println("ms from each kill until the next interval was applied: " + resumedMs);

    running.forEach((name, process) -> assertThat(process.handle().isAlive()).as(name).isTrue());
    CommandResult.assertReplays("--bootstrap-servers", servers);
  }

  /** Every process once in a seeded order, and again in another, until there are enough. */
  private static List<String> victims(Random random) {
    List<String> victims = new ArrayList<>();
    while (victims.size() < KILLS) {
      List<String> round = new ArrayList<>(VICTIMS);
      Collections.shuffle(round, random);
      victims.addAll(round);
    }
    return victims.subList(0, KILLS);
  }

  /** Returns at the first acknowledgement of an update that needs operations. */
  private static void feedUntilSwitchesWork(ChangingTrafficRing ring, KafkaTopicObserver observer) {
    int acknowledged = observer.all(ring.network, Acknowledgement.class).size();
    ring.feed();
    observer.awaitUntil(
        () -> {
          if (observer.all(ring.network, Acknowledgement.class).size() > acknowledged) {
            return true;
          }
          if (observer.all(ring.network, UpdateReport.class).stream()
              .anyMatch(ended -> ended.getInterval() == ring.fed())) {
            ring.feed();
          }
          return false;
        });
  }

  private ChildProcess start(String name) {
    Path data = folder.resolve(name);
    ChildProcess process =
        name.equals("broker")
            ? ChildProcess.of("broker", "--data-dir", data, "--broker-port", port)
            : ChildProcess.of(
                "run",
                "--stage",
                name,
                "--bootstrap-servers",
                servers,
                "--partitions",
                1,
                "--data-dir",
                data);
    running.put(name, process);
    return process;
  }
}
