package io.interlock.app.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.PublicDataSetFiles;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.LinkEvent;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.Suspension;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Programs through Kafka onto Open vSwitch, with real packets from a to d. Port counters tell their
 * way. Where no lab can be made, the switches are emulated.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("lab")
class PacketProgramIT {
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "a", "prefixes": ["10.0.1.0/24"]}, {"id": "b"}, {"id": "c"}, {"id": "d", "prefixes": ["10.0.4.0/24"]}],
       "links": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}, {"from": "b", "to": "d"}, {"from": "c", "to": "d"}]}
      """;
  private static final String DIRECT =
      "def onPacket(pkt): return opt(a -> d) if pkt.dstPort < 1024 else DROP";
  private static final String BY_C = DIRECT.replace("a -> d", "a -> c -> d");
  private static final String FIREWALL =
      """
      def onPacket(pkt):
          if middlebox("c", "stateless").handle(pkt) == BAD:
              return DROP
          return opt(a -> d)
      """;
  private static final String DEMANDS =
      "{\"flows\": [{\"id\": \"f\", \"src\": \"d\", \"dst\": \"a\", \"demand\": 600}]}";
  private static final String NETWORK = Topic.DEFAULT_NETWORK;
  private static final int BATCH = 100;

  @TempDir static Path folder;

  private static Network network;
  private static KafkaCluster cluster;
  private static OpenVSwitchLab lab;
  private static ChildProcess run;
  private static ChildProcess middlebox;

  @BeforeAll
  static void start() throws IOException {
    Path file = Files.writeString(folder.resolve("net.json"), TOPOLOGY);
    Path demands = Files.writeString(folder.resolve("demands.json"), DEMANDS);
    network =
        new Network(new InputFileReader(notice -> {}).topology(file, OptionalDouble.of(1000)));
    InetSocketAddress address = OpenVSwitchLab.freeAddress();
    List<Object> words =
        new ArrayList<>(List.of("run", "--topology", file, "--default-capacity", 1000));
    words.addAll(List.of("--demands", demands, "--algorithm", "ospf", "--data-dir", state()));
    if (OpenVSwitchLab.missingRequirement(true).isEmpty()) {
      words.addAll(List.of("--switches", "openflow", "--openflow", address.getPort()));
      String name = "programs" + ProcessHandle.current().pid();
      lab = OpenVSwitchLab.up(folder.resolve("lab"), name, network.topology(), address, true);
    }
    run = ChildProcess.of(words.toArray());
    cluster = new KafkaCluster(run.awaitBroker(), Map.of());
    if (lab != null) {
      run.awaitPrinted("Switches connect");
      lab.reconnectSwitches();
      middlebox =
          ChildProcess.of(
              "policy",
              "middlebox",
              "c",
              "--say",
              "BAD:dstPort=23",
              "--lab",
              lab.folder(),
              "--data-dir",
              state());
      middlebox.awaitPrinted("Waiting for packets");
      await()
          .atMost(ChildProcess.MAX_WAIT)
          .until(() -> lab.host("a").pings(lab.host("d"), Duration.ofMillis(500)));
    }
    run.awaitPrinted("interval 1");
  }

  @AfterAll
  static void replayAndStop() throws IOException {
    try (OpenVSwitchLab unusedLab = lab;
        ChildProcess unusedRun = run;
        ChildProcess unusedMiddlebox = middlebox) {
      CommandResult replay =
          CommandResult.of("replay", "--data-dir", state(), "--verify", "--json");
      assertThat(replay.json().get("differences").asInt()).isZero();
      assertThat(run.printed()).doesNotContain("VIOLATION", "set aside");
    }
  }

  @Test
  void aProgramThatNamesNoSwitchOrNeedsRoutingsRoomIsRefused() throws IOException {
    apply(DIRECT);
    assertThat(offer("def onPacket(pkt): return opt(a -> e)").err())
        .contains("line 1, column 36: the network has no switch \"e\"");
    CommandResult tooWide = offer("def onPacket(pkt): return opt(d -> b, rate=500)");
    assertThat(tooWide.err()).contains("has room for 400", "the running program stays");
    assertThat(tooWide.status()).isEqualTo(2);
  }

  @Test
  void aHeldChangeSaysWhyAndTakesEffectWhenTheHoldEnds() throws IOException {
    apply(DIRECT);
    try (KafkaTopicObserver observer = new KafkaTopicObserver(cluster, Topic.REPORTS)) {
      control(observer, new ModeChange(Mode.SHADOW));
      assertHeld(offer(BY_C.replace("1024", "1000")), "shadow mode");
      assertHeld(offer("deny tcp to any port 7"), "shadow mode");
      control(observer, new ModeChange(Mode.APPROVAL));
      assertHeld(offer("deny tcp to any port 8", "--timeout", "3s"), "approval of updates");
      control(observer, new Suspension(true));
      assertHeld(offer(BY_C, "--timeout", "3s"), "paused");
      long held =
          observer
              .await(
                  NETWORK,
                  ProgramReport.class,
                  each -> each.getOutcome() == ProgramOutcome.SUPERSEDED)
              .getNumber();

      control(observer, new ModeChange(Mode.AUTOMATIC));
      control(observer, new Suspension(false));
      observer.await(
          NETWORK,
          ProgramReport.class,
          each -> each.getNumber() > held && each.getOutcome() == ProgramOutcome.APPLIED);
    }
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aRouteIsReportedWhileItsWaypointIsCutOff() throws IOException {
    apply(BY_C);
    try (KafkaTopicObserver observer = new KafkaTopicObserver(cluster, Topic.REPORTS)) {
      setLinksOfC(false);
      ProgramReport report =
          observer.await(NETWORK, ProgramReport.class, each -> !each.getUnreachable().isEmpty());
      assertThat(report.getUnreachable()).containsExactly("opt(a -> c -> d): no path from a to c");
      int reports = observer.all(NETWORK, ProgramReport.class).size();
      setLinksOfC(true);
      await()
          .atMost(ChildProcess.MAX_WAIT)
          .pollInSameThread()
          .until(
              () -> {
                observer.poll();
                return observer.all(NETWORK, ProgramReport.class).stream()
                    .skip(reports)
                    .anyMatch(each -> each.getUnreachable().isEmpty());
              });
    }
  }

  @Test
  void theWorkedCaseSendsWebTrafficDirectAndTheRestByC() throws IOException {
    assumeRealPackets();
    apply(Files.readString(PublicDataSetFiles.workedCase("policy/waypoint.policy")));
    long toC = sent("b", "c");
    try (UdpLossProbe stream = stream(22)) {
      awaitBatch(stream);
      assertThat(stream.finish().lost()).isZero();
    }
    assertThat(sent("b", "c") - toC).isGreaterThanOrEqualTo(BATCH);

    // The program lets answers through only from one address, and to a low port.
    InetAddress trusted = InetAddress.getByName("10.0.4.7");
    assertThat(lab.host("d").addresses(8)).contains(trusted);
    toC = sent("b", "c");
    long toD = sent("b", "d");
    try (ServerSocket server = lab.host("d").call(() -> new ServerSocket(80));
        Socket client = lab.host("a").call(() -> new Socket(trusted, 80, null, 900));
        Socket accepted = server.accept()) {
      client.setTcpNoDelay(true);
      accepted.setSoTimeout((int) ChildProcess.MAX_WAIT.toMillis());
      for (int count = 0; count < BATCH; count++) {
        client.getOutputStream().write(count);
        assertThat(accepted.getInputStream().read()).isEqualTo(count);
      }
    }
    assertThat(sent("b", "d") - toD).isGreaterThanOrEqualTo(BATCH);
    assertThat(sent("b", "c") - toC).isLessThan(BATCH / 4);
  }

  @Test
  void laterPacketsSkipTheFirewallAndABadFlowNeverArrives() throws IOException {
    assumeRealPackets();
    apply(FIREWALL);
    try (UdpLossProbe good = stream(25);
        UdpLossProbe bad = stream(23)) {
      middlebox.awaitPrinted(":25, protocol 17: CLEAN");
      middlebox.awaitPrinted(":23, protocol 17: BAD");
      awaitBatch(good);
      long toFirewall = sent("b", "c");
      awaitBatch(good);
      assertThat(sent("b", "c") - toFirewall).isLessThan(BATCH / 4);
      assertThat(good.finish().lost()).isZero();
      assertThat(bad.received()).isZero();
    }
  }

  @Test
  void replacingTheProgramUnderTrafficLosesNothing() throws IOException {
    assumeRealPackets();
    apply(DIRECT);
    String stateful = FIREWALL.replace("stateless", "stateful");
    String turningBack = DIRECT.replace("a -> d", "a -> c -> b -> d");
    try (UdpLossProbe stream = stream(500)) {
      for (String program : List.of(BY_C, DIRECT, turningBack, stateful, FIREWALL, BY_C)) {
        apply(program);
        // Packets that took the old program's path may still be queued for the middlebox or host.
        awaitBatch(stream);
        long toC = sent("b", "c");
        awaitBatch(stream);
        boolean passesC = !program.equals(DIRECT) && !program.equals(FIREWALL);
        assertThat(sent("b", "c") - toC > BATCH / 2).as(program).isEqualTo(passesC);
      }
      UdpLossProbe.LossReport tally = stream.finish();
      assertThat(List.of(tally.lost(), tally.duplicated()))
          .as("%s; Open vSwitch did not read %d in time", tally, lab.socketDrops())
          .containsOnly(0);
    }
  }

  private static void assertHeld(CommandResult apply, String reason) {
    assertThat(apply.out())
        .as(apply.err())
        .contains("Accepted, but not on the switches yet", reason);
    assertThat(apply.status()).isEqualTo(1);
  }

  private static void control(KafkaTopicObserver observer, Object action) {
    Control control = new Control(UUID.randomUUID().toString(), "test", action);
    try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      publisher.publish(Topic.UPDATE_JOURNAL, NETWORK, control).join();
    }
    observer.await(NETWORK, ControlResult.class, result -> result.getControl().equals(control));
  }

  private static void setLinksOfC(boolean up) {
    try (KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      for (String neighbour : List.of("b", "d")) {
        LinkEvent event = new LinkEvent("c", neighbour, up, System.currentTimeMillis(), false);
        publisher.publish(Topic.LINK_STATE, NETWORK, event).join();
      }
    }
  }

  private static Path state() {
    return folder.resolve("state");
  }

  private static void assumeRealPackets() {
    assumeTrue(lab != null, () -> OpenVSwitchLab.missingRequirement(true).orElseThrow());
  }

  private static CommandResult offer(String text, String... flags) throws IOException {
    Path file = Files.writeString(folder.resolve("program.policy"), text);
    List<Object> words = new ArrayList<>(List.of("policy", "apply", file, "--data-dir", state()));
    words.addAll(List.of(flags));
    return CommandResult.of(words.toArray());
  }

  private static void apply(String text) throws IOException {
    CommandResult apply = offer(text);
    assertThat(apply.status()).as(apply.err()).isZero();
    if (lab != null) {
      lab.run("ovs-appctl", "revalidator/wait");
    }
  }

  private static UdpLossProbe stream(int port) {
    return new UdpLossProbe(
        lab.host("a"), lab.host("d"), new UdpLossProbe.TrafficProfile(400, 64, 0, port, 1));
  }

  private static void awaitBatch(UdpLossProbe stream) {
    int wanted = stream.received() + BATCH;
    await().atMost(ChildProcess.MAX_WAIT).until(() -> stream.received() >= wanted);
  }

  private static long sent(String from, String to) {
    int port = network.link(network.linkNumber(from, to)).getFromPort().orElseThrow();
    Matcher count =
        Pattern.compile("tx pkts=(\\d+)").matcher(lab.ofctl("dump-ports", from, "" + port));
    assertThat(count.find()).isTrue();
    return Long.parseLong(count.group(1));
  }
}
