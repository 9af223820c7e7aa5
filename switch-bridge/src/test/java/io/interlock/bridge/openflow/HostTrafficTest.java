package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.act;
import static io.interlock.bridge.BridgeTestNetwork.bucket;
import static io.interlock.bridge.BridgeTestNetwork.fallback;
import static io.interlock.bridge.BridgeTestNetwork.group;
import static io.interlock.bridge.BridgeTestNetwork.ingress;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.output;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.toward;
import static io.interlock.bridge.BridgeTestNetwork.transit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.BridgeTestNetwork;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.LabHost;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.FlowCounters;
import io.interlock.records.Meter;
import io.interlock.records.Mode;
import io.interlock.records.PortEvent;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableEntry;
import io.interlock.records.TrafficClass;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.projectfloodlight.openflow.types.IPv4Address;

/** Real packets between Linux hosts at A and D of the diamond, which has veth links. */
class HostTrafficTest {
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final int VIA_B = 16;
  private static final int VIA_C = 17;
  private static final Action TO_GROUP = act(ActionKind.GROUP, 1);

  @TempDir static Path folder;
  private static OpenFlowSettings settings;
  private static OpenVSwitchLab lab;
  private static BridgeTestHarness bridge;
  private static LabHost near;
  private static LabHost far;

  @BeforeAll
  static void start() {
    var measurement =
        new OpenFlowSettings.Measurement(
            Duration.ofMillis(500), List.of(new TrafficClass(46, 5.0)));
    settings =
        new OpenFlowSettings(
            OpenVSwitchLab.freeAddress(),
            BridgeTestHarness.NETWORK,
            TunnelEncapsulation.MPLS,
            Optional.empty(),
            false,
            Optional.of(measurement),
            Duration.ofMillis(300));
    lab = OpenFlowTestSetup.lab(folder, settings.address(), true);
    bridge = OpenFlowTestSetup.bridge(folder, settings);
    lab.reconnectSwitches();
    near = lab.host("A");
    far = lab.host("D");
  }

  @AfterAll
  static void stop() {
    try (OpenVSwitchLab made = lab;
        BridgeTestHarness started = bridge) {
      lab = null;
      bridge = null;
    }
  }

  @BeforeEach
  void route() {
    install("D", lastHop(VIA_B), lastHop(VIA_C), fallback("A", output("C")));
    install("B", transit(VIA_B, output("D")));
    install("C", transit(VIA_C, output("D")), fallback("A", output("A")));
    install("A", fallback("A", act(ActionKind.OUTPUT, BridgeTestNetwork.EDGE)));
    install("A", group(1, bucket(1, VIA_B, "B")), ingress("D", TO_GROUP));
    await().atMost(PATIENCE).until(() -> near.pings(far, Duration.ofSeconds(1)));
  }

  @Test
  void hostsRunTcpWithFullSizedPacketsEvenToAnAddressNotYetHeardFrom() throws Exception {
    far.run("ip", "address", "add", "10.0.4.77/24", "dev", "eth0");
    byte[] data = new byte[500_000];
    new Random(1).nextBytes(data);
    try (ServerSocket server = far.call(() -> new ServerSocket(0));
        Socket client = near.call(() -> new Socket("10.0.4.77", server.getLocalPort()));
        Socket accepted = server.accept()) {
      accepted.setSoTimeout((int) PATIENCE.toMillis());
      FutureTask<byte[]> received = new FutureTask<>(accepted.getInputStream()::readAllBytes);
      new Thread(received).start();
      client.getOutputStream().write(data);
      client.shutdownOutput();

      assertThat(received.get()).isEqualTo(data);
    }
  }

  @Test
  void splitsFollowTheirWeights() throws IOException {
    install("A", group(1, bucket(3 << 28, VIA_B, "B"), bucket(1 << 28, VIA_C, "C")));
    lab.run("ovs-appctl", "revalidator/wait");
    long viaB = packetsThrough("B");
    long viaC = packetsThrough("C");
    int flows = 4000;
    // Open vSwitch hashes UDP by its addresses alone, so each packet comes from another.
    near.run("ip", "route", "add", "local", "100.64.0.0/16", "dev", "lo");
    near.call(
        () -> {
          for (int flow = 0; flow < flows; flow++) {
            var source = IPv4Address.of(0x6440_0001 + flow).toInetAddress();
            try (DatagramSocket socket = new DatagramSocket(0, source)) {
              socket.send(new DatagramPacket(new byte[8], 8, far.address(), 9));
            }
            LockSupport.parkNanos(300_000);
          }
          return flows;
        });
    lab.run("ovs-appctl", "revalidator/purge");

    double overB = packetsThrough("B") - viaB;
    double overC = packetsThrough("C") - viaC;
    System.out.printf("weights 3:1 split %.0f:%.0f%n", overB, overC);
    assertThat(overB + overC).isGreaterThan(flows / 2.0);
    assertThat(overC / (overB + overC)).isCloseTo(0.25, withinPercentage(10));
  }

  @Test
  void aMeterHoldsAFlowToItsRateAndTheCountersSeeAllThatWasOffered() {
    int frameBytes = 1000;
    install("A", new Meter(1, 2.0), ingress("D", act(ActionKind.METER, 1), TO_GROUP));
    UdpLossProbe.LossReport report;
    try (var stream =
        new UdpLossProbe(
            near, far, new UdpLossProbe.TrafficProfile(1000, frameBytes - 42, 46, 0, 1))) {
      await().atMost(PATIENCE).until(() -> stream.received() > 150);
      long startNanos = System.nanoTime();
      int before = stream.received();
      await().atMost(PATIENCE).until(() -> stream.received() > before + 1000);
      double mbps =
          (stream.received() - before) * frameBytes * 8e3 / (System.nanoTime() - startNanos);
      System.out.printf("a meter of 2 Mbit/s passed %.3f%n", mbps);
      assertThat(mbps).isCloseTo(2, withinPercentage(10));
      report = stream.finish();
    }

    bridge.newest(
        FlowCounters.class,
        reading ->
            reading.getCounters().stream()
                .anyMatch(
                    flow ->
                        flow.getId().equals("A>D:46")
                            && flow.getOfferedBytes() > 0.9 * report.sent() * frameBytes));
  }

  @Test
  void aWatchedPortFailsOverAtOnceAndIsReported() {
    install("A", group(1, bucket(1000, VIA_B, "B"), bucket(1, VIA_C, "C")));
    long cutMs = System.currentTimeMillis();
    lab.setLink("A", "B", false);
    try {
      awaitPort("B", "A", false, cutMs);
      await().atMost(PATIENCE).until(() -> near.pings(far, Duration.ofSeconds(1)));
    } finally {
      lab.setLink("A", "B", true);
    }
    awaitPort("A", "B", true, cutMs);
  }

  @Test
  void aLinkThatStopsCarryingProbesIsReportedDown() {
    await().pollDelay(settings.tick().multipliedBy(3)).until(() -> true);
    long mutedMs = System.currentTimeMillis();
    String port = Integer.toString(toward("C"));
    lab.ofctl("mod-port", "B", port, "no-forward");
    awaitPort("C", "B", false, mutedMs);

    lab.ofctl("mod-port", "B", port, "forward");
    awaitPort("C", "B", true, mutedMs);
  }

  @Test
  void hostsCarryOnWhileTheBridgeIsAwayAndLoseNothingWhenItReturns() {
    try (var stream = new UdpLossProbe(near, far, UdpLossProbe.TrafficProfile.of(200))) {
      bridge.close();
      near.run("ip", "neigh", "flush", "all");
      assertThat(near.pings(far, PATIENCE)).isTrue();
      bridge = OpenFlowTestSetup.bridge(folder, settings);
      lab.reconnectSwitches();
      List.of("A", "B", "C", "D").forEach(bridge::read);

      UdpLossProbe.LossReport report = stream.finish();
      assertThat(report.sent()).isPositive();
      assertThat(report.lost() + report.duplicated()).isZero();
    }
  }

  @Test
  void portCountersGiveTheRateThatWasSent() {
    // 500 frames a second, of 996 bytes and a tag, are 4 Mbit/s.
    var profile = new UdpLossProbe.TrafficProfile(500, 996 - 42, 0, 0, 1);
    try (var stream = new UdpLossProbe(near, far, profile)) {
      await().atMost(PATIENCE).until(() -> stream.received() > 50);
      int earlier = bridge.published(PortStatistics.class).size();
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> {
                PortRate port = newestRate("B", "D", earlier);
                assertThat(port.getSentMbps()).isCloseTo(4, withinPercentage(3));
                assertThat(port.getReceivedMbps()).isLessThan(0.1);
                assertThat(newestRate("D", "B", earlier).getReceivedMbps())
                    .isCloseTo(4, withinPercentage(3));
                assertThat(newestRate("D", "B", earlier).getDroppedPackets()).isZero();
              });
    }
  }

  @Test
  void enteringAndLeavingShadowModeLosesNoPacketAndTakesNoLinkDown() {
    await().pollDelay(settings.tick().multipliedBy(2)).until(() -> true);
    int earlier = bridge.published(PortEvent.class).size();
    List<SwitchConnected> sessions = Stream.of("A", "B", "C", "D").map(bridge::session).toList();
    Duration probesGiveUp = settings.tick().multipliedBy(PortMonitor.LOST_PROBES + 3);
    try (var stream = new UdpLossProbe(near, far, UdpLossProbe.TrafficProfile.of(200))) {
      bridge.setMode(Mode.SHADOW);
      await().pollDelay(probesGiveUp).until(() -> true);
      bridge.setMode(Mode.AUTOMATIC);
      sessions.forEach(before -> bridge.sessionAfter(before.getSwitchId(), before));
      await().pollDelay(settings.tick().multipliedBy(3)).until(() -> true);

      assertThat(stream.finish().lost()).isZero();
      assertThat(bridge.published(PortEvent.class).stream().skip(earlier))
          .allMatch(PortEvent::getUp);
    }
  }

  private static PortRate newestRate(String id, String facing, int skipped) {
    List<PortRate> rates =
        bridge.published(PortStatistics.class).stream()
            .skip(skipped)
            .filter(statistics -> statistics.getSwitchId().equals(id))
            .flatMap(statistics -> statistics.getPorts().stream())
            .filter(port -> port.getPort() == toward(facing))
            .toList();
    assertThat(rates).isNotEmpty();
    return rates.get(rates.size() - 1);
  }

  private static void awaitPort(String id, String facing, boolean up, long sinceMs) {
    bridge.newest(
        PortEvent.class,
        event ->
            event.getDevice().equals(id)
                && event.getPort().equals(Integer.toString(toward(facing)))
                && event.getUp() == up
                && event.getTimeMs() >= sinceMs);
  }

  private static long packetsThrough(String id) {
    Matcher count =
        Pattern.compile("packet_count=(\\d+)")
            .matcher(lab.ofctl("dump-aggregate", id, "table=0,mpls"));
    assertThat(count.find()).isTrue();
    return Long.parseLong(count.group(1));
  }

  private static void install(String id, TableEntry... entries) {
    for (TableEntry entry : entries) {
      assertThat(bridge.execute(id, put(entry)).getRefusal()).isEmpty();
    }
  }
}
