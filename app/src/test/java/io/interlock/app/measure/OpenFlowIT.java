package io.interlock.app.measure;

import static io.interlock.app.FourSwitchNetwork.NO_VIOLATIONS;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.cli.LiveUpdateOptions;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Operation;
import io.interlock.records.PlanningSettings;
import io.interlock.records.SchedulerKind;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Violation;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * The whole pipeline on Open vSwitch, with real packets and no demands file. The tests share one
 * controller and go in order. {@code -Dinterlock.changes=100} makes the long run.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("lab")
class OpenFlowIT {
  private static final int CHANGES = Integer.getInteger("interlock.changes", 5);
  private static final UdpLossProbe.TrafficProfile STEADY =
      new UdpLossProbe.TrafficProfile(200, 64, 0, 0, 8);
  private static final List<List<String>> PAIRS =
      List.of(List.of("SEA", "WAS"), List.of("NYC", "LAX"), List.of("HOU", "CHI"));

  @TempDir static Path folder;
  private AbileneLab abilene;

  @BeforeAll
  void start() throws IOException {
    Optional<String> obstacle = OpenVSwitchLab.missingRequirement(true);
    if (!Boolean.getBoolean("interlock.requireLab")) {
      Assumptions.assumeTrue(obstacle.isEmpty(), obstacle::orElseThrow);
    }
    abilene = new AbileneLab(folder);
    abilene.startController();
    PAIRS.forEach(pair -> abilene.awaitPing(pair.get(0), pair.get(1)));
  }

  @AfterAll
  void stop() throws IOException {
    if (abilene != null) {
      abilene.close();
    }
  }

  @Test
  @Order(1)
  void mergedLabelsChangeWithoutLosingOrDoublingAPacket() {
    assertWhole(across("merged changes", () -> changeRoutes(CHANGES)));
  }

  @Test
  @Order(2)
  void tunnelsChangeAndThenMergeWithoutLosingOrDoublingAPacket() {
    Runnable thereAndBack =
        () -> {
          forwardBy(ForwardingKind.TUNNEL);
          changeRoutes(CHANGES);
          int tunnelEntries = abilene.entries().size();
          forwardBy(ForwardingKind.MERGED);
          System.out.printf("%d entries became %d%n", tunnelEntries, abilene.entries().size());
        };
    assertWhole(across("tunnel changes, and a change to merged labels", thereAndBack));
  }

  @Test
  @Order(3)
  void wcmpVersionsChangeWithoutLosingOrDoublingAPacket() {
    abilene.send(Topic.UPDATE_JOURNAL, onRealSwitches().setForwarding(ForwardingKind.WCMP).build());
    assertWhole(across("WCMP changes", () -> changeRoutes(CHANGES)));
  }

  /** S3: every stage and the broker die at once. */
  @Test
  @Order(5)
  void aRestartUnderTrafficLosesNothingAndChangesNoRule() {
    Runnable restart =
        () -> {
          abilene.awaitIntervals(2);
          List<String> before = abilene.entries();
          int operations = abilene.all(Operation.class).size();
          abilene.killController();
          abilene.startController();
          abilene.awaitIntervals(2);
          assertThat(abilene.all(Operation.class)).hasSize(operations);
          assertThat(abilene.entries()).isEqualTo(before);
        };
    assertWhole(across("a restart", restart));
  }

  /** S1: every switch connects again once the first operation of an update is acknowledged. */
  @Test
  @Order(4)
  void switchesMayReconnectInTheMiddleOfAnUpdate() {
    abilene.send(Topic.UPDATE_JOURNAL, onRealSwitches().build());
    assertWhole(
        across(
            "reconnects", () -> IntStream.range(0, 2).forEach(round -> abilene.changeCosts(true))));
  }

  @Test
  @Order(6)
  void trafficOnACutLinkIsRestoredOnAnotherPath() {
    abilene.send(Topic.UPDATE_JOURNAL, onRealSwitches().build());
    abilene.resetCosts();
    try (UdpLossProbe stream =
        abilene.stream("SEA", "KSC", new UdpLossProbe.TrafficProfile(1000, 64, 0, 0, 1))) {
      abilene.awaitRoute("SEA>KSC", 1);
      abilene.lab().setLink("DEN", "KSC", false);
      long view = abilene.awaitViewWithALinkDown();
      abilene.awaitUpdate(report -> report.getView() >= view);
      int before = stream.received();
      abilene.awaitUntil(() -> stream.received() > before + 500);
      UdpLossProbe.LossReport tally = stream.finish();
      System.out.println("a cut link: " + tally);
      assertThat(tally.lost()).as("the stream crossed the link that was cut").isPositive();
    } finally {
      abilene.lab().setLink("DEN", "KSC", true);
    }
  }

  @Test
  @Order(7)
  void measuredTrafficMovesOffAnOverloadedLink() {
    abilene.send(Topic.TE_JOURNAL, PlanningSettings.newBuilder().build());
    // 1,100 frames of 1,442 bytes a second are 12.7 Mbit/s.
    try (UdpLossProbe stream =
        abilene.stream("ATL", "IND", new UdpLossProbe.TrafficProfile(1100, 1400, 0, 0, 64))) {
      abilene.awaitRoute("ATL>IND", 2);
      // The first plan may come from a window that the stream only partly filled.
      assertThat(
              Stream.generate(() -> shareOnDirectLink(stream))
                  .limit(10)
                  .anyMatch(share -> share * 12.7 < AbileneLab.CAPACITY_MBPS))
          .isTrue();
    }
  }

  private double shareOnDirectLink(UdpLossProbe stream) {
    long bytes = abilene.bytesSent("ATL", "IND");
    int before = stream.received();
    abilene.awaitUntil(() -> stream.received() > before + 2000);
    double share =
        (abilene.bytesSent("ATL", "IND") - bytes) / 1446.0 / (stream.received() - before);
    System.out.printf("an overloaded link keeps %.2f of the packets%n", share);
    return share;
  }

  @Test
  @Order(8)
  void programsBridgesThatWereSetUpByHand() throws IOException {
    OpenVSwitchLab lab = abilene.lab();
    String target = lab.run("ovs-vsctl", "get", "controller", "s1", "target").replace("\"", "");
    for (String[] words :
        new String[][] {{"left", "a1", "right", "7"}, {"right", "b2", "left", "9"}}) {
      String script =
          "ovs-vsctl add-br %1$s -- set bridge %1$s datapath_type=netdev fail_mode=secure protocols=OpenFlow13"
              + " other-config:datapath-id=00000000000000%2$s -- set-controller %1$s %5$s"
              + " -- add-port %1$s %1$s-edge -- set interface %1$s-edge type=internal ofport_request=42"
              + " -- add-port %1$s to-%3$s -- set interface to-%3$s type=patch options:peer=to-%1$s ofport_request=%4$s";
      lab.run(script.formatted(words[0], words[1], words[2], words[3], target).split(" "));
    }
    Path file =
        Files.writeString(
            folder.resolve("hand.json"),
            """
            {"switches": [{"id": "L", "dpid": "00000000000000a1", "prefixes": ["172.16.0.0/16"], "edgePort": 42},
                          {"id": "R", "dpid": "00000000000000b2", "prefixes": ["192.168.7.0/24"], "edgePort": 42}],
             "links": [{"from": "L", "to": "R", "capacity": 100, "fromPort": 7, "toPort": 9}]}
            """);
    abilene.send(
        Topic.LINK_STATE,
        "hand",
        new InputFileReader(notice -> {}).topology(file, OptionalDouble.empty()));
    FlowDemand flow = new FlowDemand("f", "L", "R", List.of(new AppDemand(1.0, 5.0)), null);
    abilene.send(
        Topic.TRAFFIC_MATRIX,
        "hand",
        new TrafficMatrix(System.currentTimeMillis(), 0, 1, List.of(flow)));

    String packet = "in_port=42,ip,nw_src=172.16.0.9,nw_dst=192.168.7.3,dp_hash=1";
    abilene.awaitUntil(
        () -> lab.run("ovs-appctl", "ofproto/trace", "left", packet).contains("output:42"));
  }

  @Test
  @Order(9)
  void theCheckerFoundNoViolationInAllOfThat() {
    assertThat(abilene.violations())
        .as(() -> abilene.all(Violation.class).toString())
        .isEqualTo(NO_VIOLATIONS);
  }

  /** No flag lets this scheduler drive real switches, so it is set by a record. */
  @Test
  @Order(10)
  void theSameHarnessShowsLossWhenOperationsGoInAnUnsafeOrder() {
    abilene.send(Topic.TE_JOURNAL, PlanningSettings.newBuilder().setAlgorithm("ecmp").build());
    abilene.send(
        Topic.UPDATE_JOURNAL,
        onRealSwitches()
            .setScheduler(SchedulerKind.ONE_SHOT)
            .setRiskRealTraffic(true)
            .setDrainMs(0)
            .build());

    assertThat(
            Stream.generate(() -> across("one-shot changes", () -> changeRoutes(5)))
                .limit(20)
                .anyMatch(tallies -> tallies.stream().anyMatch(tally -> tally.lost() > 0)))
        .isTrue();
    assertThat(abilene.violations().getBlackHole()).isPositive();
  }

  /** Changes the forwarding, and waits until the update that rebuilds the paths has ended. */
  private void forwardBy(ForwardingKind forwarding) {
    int operations = abilene.all(Operation.class).size();
    String added = forwarding == ForwardingKind.MERGED ? "add-label" : "add-tunnel";
    abilene.send(Topic.UPDATE_JOURNAL, onRealSwitches().setForwarding(forwarding).build());
    abilene.awaitUntil(
        () ->
            abilene.all(Operation.class).stream()
                .skip(operations)
                .anyMatch(sent -> sent.getPurpose().getAction().equals(added)));
    abilene.awaitIntervals(2);
  }

  private void changeRoutes(int changes) {
    for (int made = 0; made < changes; ) {
      made += abilene.changeCosts(false) ? 1 : 0;
    }
  }

  private List<UdpLossProbe.LossReport> across(String what, Runnable events) {
    List<UdpLossProbe> streams =
        PAIRS.stream().map(pair -> abilene.stream(pair.get(0), pair.get(1), STEADY)).toList();
    try {
      PAIRS.forEach(pair -> abilene.awaitRoute(String.join(">", pair), 1));
      events.run();
      List<UdpLossProbe.LossReport> tallies = streams.stream().map(UdpLossProbe::finish).toList();
      System.out.println(what + ": " + tallies);
      return tallies;
    } finally {
      streams.forEach(UdpLossProbe::close);
    }
  }

  private static UpdateSettings.Builder onRealSwitches() {
    return UpdateSettings.newBuilder()
        .setForwarding(ForwardingKind.MERGED)
        .setDrainMs(LiveUpdateOptions.REAL_DRAIN_MS);
  }

  private void assertWhole(List<UdpLossProbe.LossReport> tallies) {
    assertThat(tallies)
        .as(() -> "every packet arrives once; Open vSwitch counted:\n" + abilene.drops())
        .allMatch(tally -> tally.sent() > 0 && tally.lost() + tally.duplicated() == 0);
  }
}
