package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static io.interlock.update.simulation.NetworkShorthand.offering;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Operation;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the scheduler's entries do to packets. */
class InstalledForwardingTest {
  private static final Topology SQUARE = square("10.4.0.0/16");

  @Test
  void anOrdinaryHostTakesItsPairsFirstFlowAndAMarkedPacketItsOwn() {
    SchedulerHarness harness = SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder());
    harness.apply(
        FlowRoute.newBuilder(flow("voice", "ABD=1")).setDscp(46).build(), flow("bulk", "ACD=1"));

    assertThat(ways(harness, "A", to("10.4.0.9"))).containsExactly("ACD");
    assertThat(ways(harness, "A", to("10.4.0.9").with(Field.DSCP, 10))).containsExactly("ACD");
    assertThat(ways(harness, "A", to("10.4.0.9").with(Field.DSCP, 46))).containsExactly("ABD");
  }

  @Test
  void tellsApartMoreFlowsOfAPairThanThereAreDscps() {
    SchedulerHarness harness = new SchedulerHarness(SQUARE);
    harness.switches.values().forEach(node -> node.writeMs = () -> 1);
    harness.start(UpdateSettings.newBuilder().build());
    List<FlowRoute> flows =
        IntStream.range(0, 70)
            .mapToObj(n -> flow("f" + n, n % 2 == 0 ? "ABD=0.1" : "ACD=0.2"))
            .toList();

    harness.apply(flows.toArray(FlowRoute[]::new));

    assertThat(inWords(harness.carriedRoutes())).isEqualTo(inWords(flows));
  }

  @Test
  void aRenamedFlowTakesOverWithoutAGap() {
    SchedulerHarness harness =
        SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder().setFallback(false));
    harness.apply(flow("old", "ABD=4"));
    harness.afterWrite = change -> assertThat(ways(harness, "A", to("10.4.0.9"))).hasSize(1);

    harness.apply(flow("new", "ACD=4"));

    assertThat(harness.switches.get("A").tables.snapshot().getGroups()).hasSize(1);
    assertThat(inWords(harness.carriedRoutes())).containsExactly("new ACD=4.000");
  }

  @Test
  void theFallbackCarriesWhatNoFlowClaimsAndFollowsFailures() {
    SchedulerHarness harness = SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder());

    assertThat(ways(harness, "B", to("10.4.0.9"))).containsExactly("BD");
    assertThat(ways(harness, "D", to("10.4.0.9"))).containsExactly("D");

    List<Operation> sent =
        harness.operationsAfter(
            () -> harness.tellScheduler(harness.setLink("B", "D", false)), 1000);

    assertThat(ways(harness, "B", to("10.4.0.9"))).containsExactly("BACD");
    assertThat(sent)
        .allMatch(operation -> operation.getPurpose().getAction().equals("set-fallback"));
  }

  @Test
  void aFallbackThatIsTurnedOffStaysUntilNewFlowsHaveTheirRules() {
    SchedulerHarness harness = SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder());

    harness.tellScheduler(UpdateSettings.newBuilder().setFallback(false).build());
    harness.apply(flow("f", "ACD=1"));

    assertThat(ways(harness, "A", to("10.4.0.9"))).containsExactly("ACD");
    assertThat(harness.switches.values())
        .allMatch(node -> node.tables.ruleCount(TableLayout.FALLBACK) == 0);
  }

  @Test
  void theLongestPrefixWinsEvenWhereItHasNoFlow() {
    SchedulerHarness harness =
        SchedulerHarness.started(square("10.0.0.0/8"), UpdateSettings.newBuilder());
    harness.apply(flow("f", "ACD=1"));

    assertThat(ways(harness, "A", to("10.77.0.1"))).containsExactly("ACD");
    assertThat(ways(harness, "A", to("10.2.0.1"))).containsExactly("AB");
  }

  @Test
  void aMeterIsLoweredBeforeTheGroupChangesAndRaisedAfter() {
    SchedulerHarness harness = SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder());
    harness.apply(flow("f", "ABD=8"));

    assertThat(ingressWrites(harness, offering(8, flow("f", "ACD=2"))))
        .containsExactly("Meter", "Rule", "Group");
    assertThat(ingressWrites(harness, offering(8, flow("f", "ABD=6"))))
        .containsExactly("Group", "Meter");
    assertThat(ingressWrites(harness, flow("f", "ACD=8")))
        .containsExactly("Group", "Rule", "Meter");
  }

  @Test
  void aNewDemandOnTheSameSplitCausesNoOperation() {
    SchedulerHarness harness = SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder());
    harness.apply(flow("f", "ABD=3 ACD=1"));

    assertThat(harness.apply(flow("f", "ACD=2.1 ABD=6.3")).getOperations()).isZero();
    assertThat(harness.switches.get("A").tables.snapshot().getGroups().get(0).getBuckets())
        .extracting(Bucket::getWeight)
        .containsExactly(3, 1);
  }

  @Test
  void anEmptiedTunnelDrainsAndItsTagRestsOnceItIsGone() {
    SchedulerHarness harness =
        SchedulerHarness.started(SQUARE, UpdateSettings.newBuilder().setDrainMs(300));
    harness.apply(flow("f", "ABD=4"));

    harness.route(List.of(flow("f", "ACD=4")));
    harness.clock.runFor(290);
    assertThat(tagsAt(harness, "D")).containsExactly(16L, 17L);
    harness.clock.runFor(100);
    assertThat(tagsAt(harness, "D")).containsExactly(17L);

    harness.apply(flow("f", "ABD=4"));
    assertThat(tagsAt(harness, "D")).containsExactly(18L);
  }

  @Test
  void wcmpSplitsAtEveryHopUnderOneTagAndCancelsCycles() {
    SchedulerHarness harness =
        SchedulerHarness.started(
            network("AB AC BC BD CD"),
            UpdateSettings.newBuilder().setForwarding(ForwardingKind.WCMP));

    harness.apply(flow("f", "ABCD=3 ACBD=1 ABD=1"));

    assertThat(inWords(harness.carriedRoutes()))
        .containsExactly("f ABCD=2.000 ABD=2.000 ACD=1.000");
    assertThat(tagsAt(harness, "D")).containsExactly(16L);

    harness.apply(flow("f", "ACBD=2 ACD=2 ABD=1"));

    assertThat(inWords(harness.carriedRoutes()))
        .containsExactly("f ABD=1.000 ACBD=2.000 ACD=2.000");
    assertThat(tagsAt(harness, "D")).containsExactly(17L);
  }

  private static Topology square(String prefixOfD) {
    Topology plain = network("AB BD AC CD");
    Topology withB =
        NetworkShorthand.with(plain, "B", node -> node.setPrefixes(List.of("10.2.0.0/16")));
    return NetworkShorthand.with(
        withB, "D", node -> node.setPrefixes(List.of(prefixOfD, "192.168.0.0/24")));
  }

  private static PacketHeaders to(String address) {
    return PacketHeaders.BLANK.with(Field.IPV4_DST, address);
  }

  /** The paths on which a packet from a switch's edge port is delivered. */
  private static List<String> ways(SchedulerHarness harness, String from, PacketHeaders packet) {
    Network network = new Network(harness.view().getTopology());
    return new PacketTracer(network, id -> harness.switches.get(id).tables)
        .send(from, packet).stream()
            .filter(journey -> journey.fate() == TracedPath.Fate.DELIVERED)
            .map(journey -> String.join("", journey.nodes()))
            .toList();
  }

  /** The kinds of entry that the ingress writes on the way to a route, each run of a kind once. */
  private static List<String> ingressWrites(SchedulerHarness harness, FlowRoute route) {
    List<String> kinds = new ArrayList<>();
    harness.afterWrite =
        change -> {
          String kind = change.getWrite().entry().getClass().getSimpleName();
          if (change.getSwitchId().equals("A") && !kinds.contains(kind)) {
            kinds.add(kind);
          }
        };
    harness.apply(route);
    return kinds;
  }

  private static List<Long> tagsAt(SchedulerHarness harness, String switchId) {
    return harness.switches.get(switchId).tables.snapshot().getRules().stream()
        .filter(rule -> rule.getTable() == TableLayout.TRANSIT)
        .map(rule -> rule.getMatch().get(0).getValue())
        .sorted()
        .toList();
  }
}
