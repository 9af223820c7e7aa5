package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.Invocation;
import io.interlock.app.Launch;
import io.interlock.app.Observer;
import io.interlock.app.cluster.KafkaBrokerProcess;
import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Publisher;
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

  private final List<Launch> started = new ArrayList<>();
  private final List<Integer> ports =
      IntStream.range(0, 6).mapToObj(n -> Launch.freePort()).toList();
  private final String servers =
      ports.stream().limit(3).map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));

  @TempDir Path folder;

  @AfterEach
  void killAll() throws IOException {
    for (Launch process : started) {
      process.close();
    }
  }

  @Test
  void updatesGoOnWithoutAnInstanceAndWithoutABroker() throws Exception {
    List<Launch> brokers = IntStream.range(0, 3).mapToObj(this::broker).toList();
    brokers.forEach(Launch::awaitBroker);
    // Emulated switches live in their bridge, so it runs apart, as hardware would.
    List<Launch> instances =
        List.of(
            instance("one", DECIDERS), instance("two", DECIDERS), instance("switches", "bridge"));
    instances.forEach(Launch::awaitBroker);
    Cluster cluster = new Cluster(servers, Map.of());
    try (Publisher publisher = new Publisher(cluster.producer());
        Observer observer = new Observer(cluster, ChangingTrafficRing.TOPICS)) {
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
    Invocation.assertReplays("--bootstrap-servers", servers);
  }

  /** The time for every network to get a new interval and apply it. */
  private static Duration round(List<ChangingTrafficRing> networks, Observer observer) {
    Instant began = Instant.now();
    networks.forEach(ChangingTrafficRing::feed);
    networks.forEach(network -> network.awaitApplied(observer));
    return Duration.between(began, Instant.now());
  }

  private static void assertBothSchedule(Cluster cluster) throws Exception {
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

  private Launch broker(int node) {
    return own(
        Launch.ofClass(
            KafkaBrokerProcess.class,
            folder.resolve("broker" + node),
            node,
            ports.get(node),
            ports.get(3),
            ports.get(4),
            ports.get(5)));
  }

  private Launch instance(String name, String stages) {
    return own(
        Launch.of(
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

  private Launch own(Launch process) {
    started.add(process);
    return process;
  }
}
