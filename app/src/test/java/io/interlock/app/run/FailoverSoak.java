package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.cluster.KafkaBrokerProcess;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two instances share eight networks on three brokers. One instance is killed, and then a broker.
 * It prints how long each held up the slowest network's next update.
 */
class FailoverSoak {
  private static final String DECIDERS = "ingest,te,update,checker";

  private final List<ChildProcess> started = new ArrayList<>();
  private final List<Integer> ports =
      IntStream.range(0, 6).mapToObj(n -> ChildProcess.freePort()).toList();
  private final String servers =
      ports.stream().limit(3).map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));

  @TempDir Path folder;

  @AfterEach
  void killAll() throws IOException {
    for (ChildProcess process : started) {
      process.close();
    }
  }

  @Test
  void updatesGoOnWithoutAnInstanceAndWithoutABroker() throws Exception {
    List<ChildProcess> brokers = IntStream.range(0, 3).mapToObj(this::broker).toList();
    brokers.forEach(ChildProcess::awaitBroker);
    // Emulated switches live in their bridge, so it runs apart, as hardware would.
    List<ChildProcess> instances =
        List.of(
            instance("one", DECIDERS), instance("two", DECIDERS), instance("switches", "bridge"));
    instances.forEach(ChildProcess::awaitBroker);
    KafkaCluster cluster = new KafkaCluster(servers, Map.of());
    try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer());
        KafkaTopicObserver observer = new KafkaTopicObserver(cluster, ChangingTrafficRing.TOPICS)) {
      List<ChangingTrafficRing> networks =
          IntStream.range(0, 8)
              .mapToObj(n -> new ChangingTrafficRing("net" + n, publisher, n, 1))
              .toList();
      for (int round = 0; round < 4; round++) {
        round(networks, observer);
      }
      assertBothSchedule(cluster);
      System.out.println("a round with no fault: " + round(networks, observer));

      instances.get(0).kill();
      System.out.println("a round after killing an instance: " + round(networks, observer));
      round(networks, observer);
      brokers.get(0).kill();
      System.out.println("a round after killing a broker: " + round(networks, observer));

      networks.forEach(network -> network.assertNothingLost(observer));
    }
    CommandResult.assertReplays("--bootstrap-servers", servers);
  }

  /** The time for every network to get a new interval and apply it. */
  private static Duration round(List<ChangingTrafficRing> networks, KafkaTopicObserver observer) {
    Instant began = Instant.now();
    networks.forEach(ChangingTrafficRing::feed);
    networks.forEach(network -> network.awaitApplied(observer));
    return Duration.between(began, Instant.now());
  }

  private static void assertBothSchedule(KafkaCluster cluster) throws Exception {
    try (Admin admin = cluster.admin()) {
      ConsumerGroupDescription group =
          admin
              .describeConsumerGroups(List.of("interlock.update"))
              .all()
              .get()
              .get("interlock.update");
      assertThat(group.members())
          .hasSize(2)
          .noneMatch(member -> member.assignment().topicPartitions().isEmpty());
    }
  }

  private ChildProcess broker(int node) {
    return own(
        ChildProcess.ofClass(
            KafkaBrokerProcess.class,
            folder.resolve("broker" + node),
            node,
            ports.get(node),
            ports.get(3),
            ports.get(4),
            ports.get(5)));
  }

  private ChildProcess instance(String name, String stages) {
    return own(
        ChildProcess.of(
            "run",
            "--stage",
            stages,
            "--bootstrap-servers",
            servers,
            "--partitions",
            2,
            "--data-dir",
            folder.resolve(name)));
  }

  private ChildProcess own(ChildProcess process) {
    started.add(process);
    return process;
  }
}
