package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** A lab with hosts, and a controller process for it that can be started again on its data. */
final class OpenVSwitchRunFixture implements AutoCloseable {
  static final String NETWORK = Topic.DEFAULT_NETWORK;

  private final Path folder;
  private final Path topologyFile;
  private final Network network;
  private final InetSocketAddress address = OpenVSwitchLab.freeAddress();
  private final OpenVSwitchLab lab;
  private ChildProcess controller;
  private KafkaTopicObserver observer;

  /** Where there can be no such lab, the test is skipped. */
  OpenVSwitchRunFixture(Path folder, String topologyJson) throws IOException {
    Optional<String> missing = OpenVSwitchLab.missingRequirement(true);
    if (!Boolean.getBoolean("interlock.requireLab")) {
      Assumptions.assumeTrue(missing.isEmpty(), missing::orElseThrow);
    }
    this.folder = folder;
    topologyFile = Files.writeString(folder.resolve("topology.json"), topologyJson);
    Topology topology =
        new InputFileReader(notice -> {}).topology(topologyFile, OptionalDouble.empty());
    network = new Network(topology);
    lab =
        OpenVSwitchLab.up(
            folder.resolve("lab"), "test" + address.getPort(), topology, address, true);
  }

  OpenVSwitchLab lab() {
    return lab;
  }

  ChildProcess controller() {
    return controller;
  }

  /**
   * Follows the views, the reports, the update journal and the port statistics of the running
   * controller.
   */
  KafkaTopicObserver observer() {
    return observer;
  }

  /**
   * Stops the controller if one is running, and returns once the next has a session with each
   * switch.
   */
  void start(Object... flags) throws IOException {
    stop();
    List<Object> words =
        new ArrayList<>(
            List.of("run", "--data-dir", folder.resolve("data"), "--topology", topologyFile));
    words.addAll(List.of("--switches", "openflow", "--openflow", address.getPort()));
    words.addAll(List.of("--http", "127.0.0.1:" + ChildProcess.freePort()));
    words.addAll(List.of(flags));
    long startMicros = System.currentTimeMillis() * 1000;
    controller = ChildProcess.of(words.toArray());
    observer =
        new KafkaTopicObserver(
            new KafkaCluster(controller.awaitBroker(), Map.of()),
            Topic.NETWORKS,
            Topic.REPORTS,
            Topic.UPDATE_JOURNAL,
            Topic.PORT_STATISTICS);
    lab.reconnectSwitches();
    awaitSessionsSince(startMicros);
    controller.awaitPrinted("Waiting for events");
  }

  /** Sessions are numbered by the clock. */
  void awaitSessionsSince(long micros) {
    for (Switch node : network.topology().getSwitches()) {
      observer.await(
          NETWORK,
          SwitchConnected.class,
          event -> event.getSwitchId().equals(node.getId()) && event.getSession() > micros);
    }
  }

  /** Runs a command against the controller, and asserts that it succeeds. */
  void command(Object... words) {
    CommandResult result =
        CommandResult.of(
            Stream.concat(Stream.of(words), Stream.of("--data-dir", folder.resolve("data")))
                .toArray());
    assertThat(result.status()).as(result.toString()).isZero();
  }

  /** The packets that a switch has sent to a neighbour, and received from it. */
  long packetsBetween(String id, String neighbour) {
    int port = network.link(network.linkNumber(id, neighbour)).getFromPort().orElseThrow();
    return Pattern.compile("[rt]x pkts=(\\d+)")
        .matcher(lab.ofctl("dump-ports", id, Integer.toString(port)))
        .results()
        .mapToLong(count -> Long.parseLong(count.group(1)))
        .sum();
  }

  /** Stops the controller as Ctrl-C does, and returns what it printed. */
  String stop() throws IOException {
    if (observer != null) {
      observer.close();
      observer = null;
    }
    try (ChildProcess ending = controller) {
      controller = null;
      return ending == null ? "" : ending.stop().out();
    }
  }

  @Override
  public void close() throws IOException {
    try (lab;
        ChildProcess killed = controller;
        KafkaTopicObserver closed = observer) {
      controller = null;
    }
  }
}
