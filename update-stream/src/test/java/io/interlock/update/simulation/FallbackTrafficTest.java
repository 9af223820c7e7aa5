package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static io.interlock.update.simulation.NetworkShorthand.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The scheduler and the traffic that has no tunnel. Links carry 10 Mbit/s. */
class FallbackTrafficTest {
  private SchedulerHarness harness = started(network("AB AC BD CD"));

  @Test
  void aFlowWithNoPathIsDroppedAtItsIngressAndTheReportSaysSo() {
    harness.apply(flow("f", "ABD=6"));

    UpdateReport report = harness.apply(pathless("f", "AD", 6), flow("g", "BD=9"));

    assertThat(report.getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(report.getUnrouted()).containsExactly("f");
    assertThat(trace("A", "D").nodes()).containsExactly("A");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f", "g BD=9.000");
  }

  @Test
  void aFlowThatIsPlannedOnTheFallbackIsCountedThereAndWaitsForRoom() {
    harness.apply(flow("f", "ACD=6"), flow("g", "BD=9"));

    UpdateReport report =
        route(List.of(pathless("f", "AD", 6), flow("g", "BACD=9")), flow("f", "ABD=6"));

    assertThat(report.getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(report.getUnrouted()).isEmpty();
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABD=6.000", "g BACD=9.000");
    assertThat(harness.switches.get("A").tables.ruleCount(TableLayout.INGRESS)).isZero();
  }

  @Test
  void theCapacityOfAFlowOnTheFallbackIsNotGivenAway() {
    harness =
        SchedulerHarness.started(
            network("AB AC BD CD"), UpdateSettings.newBuilder().setAllowOverload(false));
    route(List.of(pathless("f", "AD", 6), flow("g", "BACD=6")), flow("f", "ABD=6"));

    UpdateReport report =
        route(List.of(pathless("f", "AD", 6), flow("g", "BD=6")), flow("f", "ABD=6"));

    assertThat(report.getReason().orElseThrow()).endsWith("no room on link B>D");
  }

  @Test
  void aNewFlowStartsWithItsLoadOnTheFallback() {
    UpdateReport report = harness.apply(flow("f", "ACD=8"), flow("g", "BD=8"));

    assertThat(report.getUtilizationBefore()).isCloseTo(1.6, within(1e-9));
    assertThat(report.getUtilizationAfter()).isCloseTo(0.8, within(1e-9));
  }

  @Test
  void aRepairOfTheFallbackDoesNotMoveAFlowOntoAFullLink() {
    route(List.of(pathless("f", "AD", 6), flow("g", "CD=9")), flow("f", "ABD=6"));

    harness.tellScheduler(harness.setLink("B", "D", false));
    harness.clock.runFor(1000);

    assertThat(inWords(harness.carriedRoutes())).containsExactly("f", "g CD=9.000");
    assertThat(trace("B", "D").nodes()).containsExactly("B", "A", "C", "D");
  }

  @Test
  void aFlowWhoseSilentIngressNeverConfirmedItsDropIsNotMovedOntoAFullLink() {
    harness = started(network("AB BC BD CE DE"));
    List<FlowRoute> flows = List.of(pathless("f", "AE", 6), flow("g", "DE=9"));
    route(flows, flow("f", "ABCE=6"));
    harness.switches.get("A").mute(true);
    harness.route(flows);
    harness.clock.runFor(30_000);

    harness.drain("C");
    harness.clock.runFor(1000);

    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABCE=6.000", "g DE=9.000");
  }

  @Test
  void theFallbackLeavesADrainedLinkOrSwitchUnlessItHasNoOtherWay() {
    harness = started(network("AB AC BD CD BE"));

    harness.drain("BD");
    harness.clock.runFor(1000);
    assertThat(trace("B", "D").nodes()).containsExactly("B", "A", "C", "D");

    harness.drain("B");
    harness.clock.runFor(1000);
    assertThat(trace("A", "D").nodes()).containsExactly("A", "C", "D");
    assertThat(trace("B", "D").nodes()).containsExactly("B", "D");
    assertThat(trace("A", "E").nodes()).containsExactly("A", "B", "E");
  }

  @Test
  void aFlowOnTheFallbackKeepsFlowingThroughADrain() {
    route(List.of(pathless("f", "AD", 6)), flow("f", "ABD=6"));

    List<Operation> sent = harness.operationsAfter(() -> harness.drain("B"), 1000);

    assertThat(sent)
        .extracting(operation -> operation.getPurpose().getAction())
        .containsOnly("set-fallback");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ACD=6.000");
  }

  @Test
  void theFallbackTakesTheFewestHopsWhereLatenciesAreZero() {
    Topology ring = network("AB BC CD DE EF FG GH HI IJ AJ");
    harness =
        started(
            new Topology(
                ring.getSwitches(),
                ring.getLinks().stream()
                    .map(link -> Link.newBuilder(link).setLatencyMs(0).build())
                    .toList()));

    assertThat(trace("I", "A").nodes()).containsExactly("I", "J", "A");
    assertThat(trace("A", "I").nodes()).containsExactly("A", "J", "I");
  }

  @Test
  void afterARebootAnInnerPrefixGetsItsRulesBeforeTheOuterOne() {
    harness =
        started(with(network("AB AC BD CD"), "B", node -> node.setPrefixes(List.of("10.0.0.0/8"))));
    harness.apply(flow("f", "AB=1"));
    List<TracedPath> toInner = new ArrayList<>();
    harness.afterWrite = change -> toInner.add(trace("A", "C"));

    harness.switches.get("A").reboot();
    harness.clock.runFor(1000);

    assertThat(toInner).extracting(TracedPath::lastSwitch).containsOnly("A", "C").endsWith("C");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f AB=1.000");
  }

  @Test
  void anInnerPrefixThatCannotBeReachedIsDroppedRatherThanSentToTheOuterSite() {
    harness = started(with(network("AB AC"), "B", node -> node.setPrefixes(List.of("10.0.0.0/8"))));

    harness.tellScheduler(harness.setLink("A", "C", false));
    harness.clock.runFor(1000);

    assertThat(trace("A", "C").nodes()).containsExactly("A");
  }

  private static SchedulerHarness started(Topology topology) {
    return SchedulerHarness.started(topology, UpdateSettings.newBuilder());
  }

  private static FlowRoute pathless(String id, String ends, double demandMbps) {
    return new FlowRoute(
        id, ends.substring(0, 1), ends.substring(1), demandMbps, List.of(), 1.0, null);
  }

  private UpdateReport route(List<FlowRoute> flows, FlowRoute onFallback) {
    harness.route(flows, List.of(), List.of(onFallback));
    harness.clock.runFor(1000);
    return harness.lastReport();
  }

  private TracedPath trace(String src, String dst) {
    Network network = new Network(harness.view());
    String prefix = network.node(network.switchNumber(dst)).getPrefixes().get(0);
    return new PacketTracer(network, id -> harness.switches.get(id).tables)
        .send(src, PacketHeaders.BLANK.with(Field.IPV4_DST, prefix))
        .get(0);
  }
}
