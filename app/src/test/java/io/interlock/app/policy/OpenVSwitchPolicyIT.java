package io.interlock.app.policy;

import static io.interlock.app.FourSwitchNetwork.NO_VIOLATIONS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.lab.LabHost;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.DeadLetter;
import io.interlock.records.Inspection;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.OutsideHarm;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.SubscriptionEnded;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real packets on a street of four switches, from A in the west to D in the east. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(240)
@Tag("lab")
class OpenVSwitchPolicyIT {
  private static final String NETWORK = Topic.DEFAULT_NETWORK;
  private static final String STREET =
      """
      {"switches": [{"id": "A", "latitude": 0, "longitude": 0},
                    {"id": "B", "latitude": 0, "longitude": 1},
                    {"id": "C", "latitude": 0, "longitude": 2, "accessCapacity": 500},
                    {"id": "D", "latitude": 0, "longitude": 3}],
       "links": [{"from": "A", "to": "B", "capacity": 100}, {"from": "B", "to": "C", "capacity": 100},
                 {"from": "C", "to": "D", "capacity": 100}]}
      """;
  private static final InetSocketAddress CAMERA_A = new InetSocketAddress("239.1.0.1", 5004);
  private static final InetSocketAddress CAMERA_B = new InetSocketAddress("239.1.0.2", 5006);
  private static final int DENIED = 7001;
  private static final int PERMITTED = 7002;
  private static final int PACKETS_A_PLACE = 400;

  private final List<AutoCloseable> opened = new ArrayList<>();
  private final Map<String, DatagramChannel> receivers = new HashMap<>();
  private Path folder;
  private OpenVSwitchLab lab;
  private String broker;
  private KafkaTopicObserver observer;
  private KafkaRecordPublisher publisher;

  @BeforeAll
  void start(@TempDir Path temporary) throws IOException {
    OpenVSwitchLab.missingRequirement(true).ifPresent(reason -> assumeTrue(false, reason));
    folder = temporary;
    Path file = Files.writeString(folder.resolve("street.json"), STREET);
    Topology topology = new InputFileReader(notice -> {}).topology(file, OptionalDouble.empty());
    InetSocketAddress controller = OpenVSwitchLab.freeAddress();
    String name = "policy" + ProcessHandle.current().pid();
    lab = own(OpenVSwitchLab.up(folder.resolve("lab"), name, topology, controller, true));
    // They join before there is a controller to hear it, so only the prediction can serve them.
    for (String place : List.of("B", "C", "D")) {
      receivers.put(place, own(join(lab.host(place), CAMERA_A)));
    }
    String openflow = "127.0.0.1:" + controller.getPort();
    ChildProcess run =
        own(
            ChildProcess.of(
                "run", "--topology", file, "--switches", "openflow", "--openflow", openflow));
    broker = run.awaitBroker();
    run.awaitPrinted("Waiting for events");
    lab.reconnectSwitches();
    KafkaCluster cluster = new KafkaCluster(broker, Map.of());
    observer = own(new KafkaTopicObserver(cluster, Topic.REPORTS, Topic.DEAD_LETTERS));
    publisher = own(new KafkaRecordPublisher(cluster.producer()));
    await()
        .atMost(ChildProcess.MAX_WAIT)
        .until(() -> lab.host("A").pings(lab.host("D"), Duration.ofMillis(300)));
  }

  @AfterEach
  void theCheckerFindsNothing() {
    Inspection inspection = observer.inspect(NETWORK);
    assertThat(inspection.getViolations())
        .as(() -> observer.all(NETWORK, Violation.class).toString())
        .isEqualTo(NO_VIOLATIONS);
    assertThat(observer.all(NETWORK, OutsideHarm.class)).isEmpty();
    assertThat(observer.all(NETWORK, DeadLetter.class))
        .noneMatch(letter -> letter.getTopic().equals(Topic.CHECKER_JOURNAL.topicName()));
  }

  @AfterAll
  void stop() throws Exception {
    while (!opened.isEmpty()) {
      opened.remove(opened.size() - 1).close();
    }
  }

  @Test
  void whatBothListsDenyNeverPassesAndWhatBothPermitIsNeverDropped() throws IOException {
    assertThat(apply(list(0, 60)).status()).isZero();
    try (UdpLossProbe denied = stream(DENIED);
        UdpLossProbe permitted = stream(PERMITTED)) {
      for (int version = 1; version <= 4; version++) {
        assertThat(apply(list(version, 60)).json().at("/updates/0/operations").asInt())
            .isGreaterThan(5);
      }
      CommandResult tooLarge = apply(list(5, 600));

      assertThat(tooLarge.status()).isEqualTo(2);
      assertThat(tooLarge.err()).contains("switch C has room for 500");
      UdpLossProbe.LossReport tally = permitted.finish();
      assertThat(tally.sent()).isGreaterThan(100);
      assertThat(tally.lost()).isZero();
      assertThat(denied.received()).isZero();

      // The same measure does show the gap that deleting first opens.
      assertThat(apply(list(5, 400), "--allow-transient").status()).isZero();
      assertThat(denied.received()).isPositive();
    }
  }

  @Test
  void aReceiverOnItsPredictedRouteMissesNoPacketAndIdleRulesExpire() throws IOException {
    own(join(lab.host("D"), CAMERA_B));
    request(new Subscribe("car", "A", westward("D")));
    awaitInstalled(streams -> streams.getSubscribers() == 2);
    List<Integer> heard = new ArrayList<>();

    try (DatagramChannel camera = lab.host("A").call(OpenVSwitchPolicyIT::openChannel)) {
      int sent = 0;
      for (String place : List.of("D", "C", "B")) {
        request(new MoveSubscriber("car", westward(place)));
        int first = sent;
        for (; sent < first + PACKETS_A_PLACE; sent++) {
          camera.send(ByteBuffer.allocate(Integer.BYTES).putInt(0, sent), CAMERA_A);
          LockSupport.parkNanos(2_000_000);
          listen(place, first, heard);
        }
        int due = sent;
        await().pollInSameThread().until(() -> listen(place, first, heard) >= due);
      }
    }

    assertThat(heard).isEqualTo(IntStream.range(0, 3 * PACKETS_A_PLACE).boxed().toList());
    for (String source : List.of("A", "B")) {
      observer.await(NETWORK, SubscriptionEnded.class, end -> end.getSource().equals(source));
    }
    awaitInstalled(streams -> streams.getRules() == 0);
    assertThat(List.of("A", "B", "C", "D"))
        .noneMatch(id -> lab.ofctl("dump-flows", id, "table=2").contains("idle_timeout"));
  }

  /** Takes what has come to a place since the receiver did, and returns how much it has in all. */
  private int listen(String place, int first, List<Integer> heard) throws IOException {
    ByteBuffer packet = ByteBuffer.allocate(Integer.BYTES);
    for (Map.Entry<String, DatagramChannel> receiver : receivers.entrySet()) {
      while (receiver.getValue().receive(packet.clear()) != null) {
        if (receiver.getKey().equals(place) && packet.getInt(0) >= first) {
          heard.add(packet.getInt(0));
        }
      }
    }
    return heard.size();
  }

  private void awaitInstalled(Predicate<Streams> wanted) {
    long target = observer.await(NETWORK, Streams.class, wanted).getTarget();
    observer.await(
        NETWORK,
        UpdateReport.class,
        report -> report.getOwner().equals("subscriptions") && report.getTarget() == target);
  }

  /** Each version reaches the two verdicts by other rules than the one before. */
  private String list(int version, int others) {
    String hosts =
        version % 2 == 0
            ? "from " + lab.host("C").address().getHostAddress() + " to any"
            : "to " + lab.host("B").address().getHostAddress();
    StringBuilder list = new StringBuilder();
    for (int other = 0; other < others; other++) {
      list.append("deny tcp to any port %d%n".formatted(1000 * version + other));
    }
    return list
        + "deny udp %s port %d-%d%n".formatted(hosts, DENIED - 5, DENIED)
        + "permit udp %s port %d-%d%n".formatted(hosts, DENIED, PERMITTED + 5)
        + "permit udp to any port %d%ndeny udp%n".formatted(DENIED);
  }

  private CommandResult apply(String list, Object... flags) throws IOException {
    Path file = Files.writeString(folder.resolve("edge.acl"), list);
    List<Object> words = new ArrayList<>(List.of("policy", "apply", file, "--switch", "C"));
    words.addAll(List.of("--bootstrap-servers", broker, "--json"));
    words.addAll(List.of(flags));
    return CommandResult.of(words.toArray());
  }

  private UdpLossProbe stream(int port) {
    return new UdpLossProbe(
        lab.host("C"), lab.host("B"), new UdpLossProbe.TrafficProfile(300, 64, 0, port, 1));
  }

  private void request(SpecificRecord event) {
    publisher.publish(Topic.POLICY, NETWORK, event).join();
  }

  private <T extends AutoCloseable> T own(T resource) {
    opened.add(resource);
    return resource;
  }

  private static Whereabouts westward(String place) {
    return Whereabouts.newBuilder().setAt(place).setHeading(270.0).build();
  }

  private static DatagramChannel join(LabHost host, InetSocketAddress group) {
    return host.call(
        () -> {
          DatagramChannel channel = openChannel().bind(new InetSocketAddress(group.getPort()));
          channel.join(group.getAddress(), NetworkInterface.getByName("eth0"));
          channel.configureBlocking(false);
          return channel;
        });
  }

  private static DatagramChannel openChannel() throws IOException {
    return DatagramChannel.open(StandardProtocolFamily.INET)
        .setOption(StandardSocketOptions.IP_MULTICAST_IF, NetworkInterface.getByName("eth0"));
  }
}
