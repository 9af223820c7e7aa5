package io.interlock.app.measure;

import io.interlock.app.ChildProcess;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.ViolationCounts;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * The twelve switches of Abilene with veth links and hosts, and a controller that measures them.
 */
final class AbileneLab implements AutoCloseable {
  static final double CAPACITY_MBPS = 10;

  private static final String NETWORK = Topic.DEFAULT_NETWORK;
  private static final List<String> CABLES =
      List.of(
          "SEA-SNV SEA-DEN SNV-DEN SNV-LAX LAX-HOU DEN-KSC KSC-HOU KSC-IND HOU-ATL IND-ATL IND-CHI CHI-NYC NYC-WAS WAS-ATL ATL-AM5"
              .split(" "));

  private final Path folder;
  private final InetSocketAddress address = OpenVSwitchLab.freeAddress();
  private final Random random = new Random(1);
  private final Topology topology;
  private final OpenVSwitchLab lab;
  private ChildProcess controller;
  private KafkaTopicObserver observer;
  private KafkaRecordPublisher publisher;

  AbileneLab(Path folder) throws IOException {
    this.folder = folder;
    String switches =
        CABLES.stream()
            .flatMap(cable -> Stream.of(cable.split("-")))
            .distinct()
            .map("{\"id\": \"%s\"}"::formatted)
            .collect(Collectors.joining(","));
    String links =
        CABLES.stream()
            .map(
                cable ->
                    "{\"from\": \"%s\", \"to\": \"%s\", \"capacity\": %s}"
                        .formatted(cable.substring(0, 3), cable.substring(4), CAPACITY_MBPS))
            .collect(Collectors.joining(","));
    Path file =
        Files.writeString(
            folder.resolve("abilene.json"),
            "{\"switches\": [%s], \"links\": [%s]}".formatted(switches, links));
    topology = new InputFileReader(notice -> {}).topology(file, OptionalDouble.empty());
    lab =
        OpenVSwitchLab.up(
            folder.resolve("lab"), "test" + address.getPort(), topology, address, true);
  }

  OpenVSwitchLab lab() {
    return lab;
  }

  /** The first start publishes the topology. A later one finds it in the data folder. */
  void startController() {
    boolean first = !Files.exists(folder.resolve("data"));
    List<Object> words = new ArrayList<>(List.of("run", "--data-dir", folder.resolve("data")));
    String flags =
        "--switches openflow --openflow %s --http off --algorithm ecmp --demand-window 1s --grace 500ms --peak 1h --hold-down 0";
    words.addAll(List.of(flags.formatted(address.getPort()).split(" ")));
    if (first) {
      words.addAll(List.of("--topology", folder.resolve("abilene.json")));
    }
    controller = ChildProcess.of(words.toArray());
    KafkaCluster cluster = new KafkaCluster(controller.awaitBroker(), Map.of());
    publisher = new KafkaRecordPublisher(cluster.producer());
    observer =
        new KafkaTopicObserver(
            cluster, Topic.NETWORKS, Topic.REPORTS, Topic.COMMANDS, Topic.UPDATE_JOURNAL);
    observer.catchUp();
    int known = all(SwitchConnected.class).size();
    observer.await(NETWORK, NetworkView.class, view -> true);
    lab.reconnectSwitches();
    awaitUntil(() -> all(SwitchConnected.class).size() >= known + topology.getSwitches().size());
  }

  void killController() {
    if (controller != null) {
      if (observer != null) {
        observer.close();
        publisher.close();
      }
      try (ChildProcess dying = controller) {
        dying.kill();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      controller = null;
    }
  }

  void send(Topic topic, SpecificRecord record) {
    send(topic, NETWORK, record);
  }

  void send(Topic topic, String network, SpecificRecord record) {
    publisher.publish(topic, network, record).join();
  }

  <T extends SpecificRecord> List<T> all(Class<T> type) {
    return observer.all(NETWORK, type);
  }

  void awaitUntil(BooleanSupplier condition) {
    observer.awaitUntil(condition);
  }

  /** What the checker has found since the first start. */
  ViolationCounts violations() {
    return observer.inspect(NETWORK).getViolations();
  }

  void awaitPing(String from, String to) {
    awaitUntil(() -> lab.host(from).pings(lab.host(to), Duration.ofMillis(500)));
  }

  UdpLossProbe stream(String from, String to, UdpLossProbe.TrafficProfile shape) {
    awaitPing(from, to);
    return new UdpLossProbe(lab.host(from), lab.host(to), shape);
  }

  /** Waits until a flow has been measured, planned for and given at least this many paths. */
  void awaitRoute(String id, int paths) {
    Operation routed =
        observer.await(
            NETWORK,
            Operation.class,
            sent ->
                sent.getPurpose().getFlow().equals(Optional.of(id))
                    && sent.getPurpose().getPaths().size() >= paths);
    awaitUpdate(report -> report.getUpdate() >= routed.getPurpose().getUpdate());
  }

  UpdateReport awaitUpdate(Predicate<UpdateReport> test) {
    return observer.await(
        NETWORK,
        UpdateReport.class,
        report -> report.getOutcome() == Outcome.COMPLETED && test.test(report));
  }

  long awaitViewWithALinkDown() {
    return observer
        .await(
            NETWORK,
            NetworkView.class,
            view -> !view.getTopology().getLinks().stream().allMatch(Link::getUp))
        .getVersion();
  }

  void awaitIntervals(int count) {
    observer.catchUp();
    long last =
        all(UpdateReport.class).stream().mapToLong(UpdateReport::getInterval).max().orElse(0);
    awaitUpdate(report -> report.getInterval() >= last + count);
  }

  /** Gives the links new costs, and tells whether the update that followed moved a flow. */
  boolean changeCosts(boolean reconnecting) {
    observer.poll();
    int reports = all(UpdateReport.class).size();
    int acknowledged = all(Acknowledgement.class).size();
    long view = publishCosts(() -> 1 + random.nextInt(3));
    if (reconnecting) {
      awaitUntil(() -> all(Acknowledgement.class).size() > acknowledged);
      lab.reconnectSwitches();
    }
    awaitUpdate(report -> report.getView() >= view);
    return all(UpdateReport.class).stream()
        .skip(reports)
        .anyMatch(report -> report.getFlowsMoved() > 0);
  }

  /** Makes all costs equal, at a value that they never had, so that a new view follows. */
  void resetCosts() {
    long view = publishCosts(() -> 4);
    awaitUpdate(report -> report.getView() >= view);
  }

  /** The flow entries and groups of every switch, apart from those that follow hosts. */
  List<String> entries() {
    return topology.getSwitches().stream()
        .map(Switch::getId)
        .flatMap(
            id ->
                (lab.ofctl("dump-flows", id, "--no-stats") + lab.ofctl("dump-groups", id))
                    .lines()
                    .map(line -> id + line))
        .filter(line -> !line.contains("idle_timeout"))
        .sorted()
        .toList();
  }

  /** Why Open vSwitch has dropped packets since it started, and how it was held up. */
  String drops() {
    return Stream.concat(
            lab.run("ovs-appctl", "coverage/show").lines().filter(line -> line.contains("drop")),
            switchLog().lines().filter(line -> line.matches(".*(Unreasonably|blocked|Spent).*")))
        .collect(Collectors.joining("\n", lab.socketDrops() + " not read in time\n", ""));
  }

  private String switchLog() {
    try {
      return Files.readString(lab.folder().resolve("ovs-vswitchd.log"));
    } catch (IOException e) {
      return "";
    }
  }

  long bytesSent(String from, String to) {
    Network network = new Network(topology);
    int port = network.link(network.linkNumber(from, to)).getFromPort().orElseThrow();
    Matcher sent =
        Pattern.compile("tx pkts=\\d+, bytes=(\\d+)")
            .matcher(lab.ofctl("dump-ports", from, Integer.toString(port)));
    return Long.parseLong(sent.results().findFirst().orElseThrow().group(1));
  }

  @Override
  public void close() {
    try (lab) {
      killController();
    }
  }

  private long publishCosts(IntSupplier costs) {
    List<Link> links =
        topology.getLinks().stream()
            .map(link -> Link.newBuilder(link).setLatencyMs(costs.getAsInt()).build())
            .toList();
    long before =
        all(NetworkView.class).stream().mapToLong(NetworkView::getVersion).max().orElse(0);
    send(Topic.LINK_STATE, new Topology(topology.getSwitches(), links));
    return before + 1;
  }
}
