package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Interval;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the planner does for networks with many flows: it merges labels, and repairs first. */
class LargeNetworkPlanningTest extends PlannerDeciderFixture {
  @Test
  void aCutIsRepairedFirstAndThenPlannedInFull() {
    List<FlowDemand> flows = new ArrayList<>(List.of(flow("C", "B", 1)));
    flows.addAll(smallFlows("A", "B"));
    RoutingTarget before = target(send(solve(send(new Interval(1L, 1000L, flows)))));

    Decision repaired = send(solve(send(withoutDirectLink(2))));

    RoutingTarget repair = target(repaired);
    assertThat(repair.getCause()).isEqualTo("link A-B down, repair");
    assertThat(repair.getFlows())
        .hasSameSizeAs(flows)
        .allSatisfy(
            route ->
                assertThat(rates(route))
                    .isEqualTo(
                        route.getSrc().equals("A") ? Map.of("A-C-B", 0.2) : Map.of("C-B", 1.0)));
    assertThat(repair.getPlan()).isGreaterThan(before.getPlan());
    assertThat(repaired.backgroundTasks()).isEmpty();
    Decision applied =
        send(
            new RoutingApplied(
                repair.getPlan(), Outcome.COMPLETED, List.of(), TRIANGLE.getSwitches(), true));
    assertThat(target(send(solve(applied))).getCause()).isEqualTo("link A-B down");
  }

  @Test
  void aRepairDoesNotClaimToHaveMadeRoomForAnOwnerThatWaits() {
    send(solve(send(new Interval(1L, 1000L, smallFlows("A", "B")))));
    List<LinkLoad> wanted = List.of(new LinkLoad("C", "B", 2.0));
    send(ReservedCapacity.newBuilder().setRequested(wanted).build());

    assertThat(target(send(solve(send(withoutDirectLink(2))))).getReserved()).isEmpty();
  }

  @Test
  void aTableThatIsTooSmallForTunnelsHoldsTheirMergedLabels() {
    Network chain =
        RoutingTestFixtures.withRuleCapacity(
            RoutingTestFixtures.network("A D 10", "B D 10", "C D 10", "D E 10"), Map.of("D", 1));
    List<FlowDemand> flows = List.of(flow("A", "E", 1), flow("B", "E", 1), flow("C", "E", 1));
    send(new NetworkView(2L, chain.topology(), List.of()));
    RoutingTarget tunnels = target(send(solve(send(new Interval(1L, 1000L, flows)))));

    ReservedCapacity merging =
        ReservedCapacity.newBuilder().setForwarding(ForwardingKind.MERGED).build();
    RoutingTarget merged = target(send(solve(send(merging))));

    assertThat(tunnels.getFlows()).filteredOn(route -> !route.getPaths().isEmpty()).hasSize(1);
    assertThat(merged.getFlows()).filteredOn(route -> !route.getPaths().isEmpty()).hasSize(3);
  }

  private static List<FlowDemand> smallFlows(String src, String dst) {
    return IntStream.range(0, REPAIR_FIRST_FROM_FLOWS)
        .mapToObj(n -> flow("f" + n, src, dst, new AppDemand(1.0, 0.2)))
        .toList();
  }
}
