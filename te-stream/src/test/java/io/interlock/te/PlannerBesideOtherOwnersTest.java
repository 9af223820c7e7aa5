package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Allocation;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowAllocation;
import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkEnds;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Topology;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What the planner's decider tells other stages of drains, and does with their reservations. */
class PlannerBesideOtherOwnersTest extends PlannerDeciderFixture {
  private static final Drain LINK = new Drain("A", "B", true, false);
  private static final Drain SWITCH = new Drain("C", null, true, false);

  @Test
  void sendsIngestEveryChangeOfTheDrainsAndRepeatsThemAfterARestart() {
    PlanningSettings settings =
        PlanningSettings.newBuilder()
            .setDrainedLinks(List.of(new LinkEnds("B", "A")))
            .setDrainedSwitches(List.of("C"))
            .build();

    assertThat(toIngest(send(new Resumed()))).isEmpty();
    assertThat(toIngest(send(drain("A", "B", true, false)))).containsExactly(List.of(LINK));
    assertThat(toIngest(send(drain("A", "B", true, false)))).isEmpty();
    assertThat(toIngest(send(settings))).containsExactly(List.of(LINK, SWITCH));
    assertThat(toIngest(send(new Resumed()))).containsExactly(List.of(LINK, SWITCH));
    assertThat(
            send(drain("C", null, false, false))
                .outputs(ControlResult.class)
                .get(0)
                .getRefusal()
                .orElseThrow())
        .contains("planning settings");
    assertThat(toIngest(send(PlanningSettingsValidator.DEFAULTS))).containsExactly(List.of(LINK));
    assertThat(toIngest(send(drain("A", "B", false, false)))).containsExactly(List.of());
  }

  @Test
  void solvesOnceForADrainWhetherItsViewComesEarlyOrLate() {
    send(solve(send(interval(1, 5))));
    Decision running = send(drain("A", "B", true, false));
    assertThat(send(new NetworkView(2L, TRIANGLE, List.of(LINK))).backgroundTasks()).isEmpty();
    assertThat(send(solve(running)).backgroundTasks()).isEmpty();

    send(solve(send(drain("A", "B", false, false))));
    assertThat(send(new NetworkView(3L, TRIANGLE, List.of())).backgroundTasks()).isEmpty();
  }

  @Test
  void plansAgainOnTheViewWithTheDrainIfAFlowTakesTheFallback() {
    Topology full =
        RoutingTestFixtures.withRuleCapacity(new Network(TRIANGLE), Map.of("B", 0)).topology();
    send(new NetworkView(2L, full, List.of()));
    Decision first = send(solve(send(interval(1, 5))));
    assertThat(rates(target(first).getOnFallback().get(0))).isEqualTo(Map.of("A-B", 5.0));
    assertThat(target(first).getFlows().get(0).getPaths()).isEmpty();
    assertThat(first.outputs(Allocation.class).get(0).getFlows())
        .containsExactly(new FlowAllocation("A>B", "A", "B", null, 5.0, null, List.of(5.0)));

    Decision running = send(drain("A", "B", true, false));
    send(new NetworkView(3L, full, List.of(LINK)));
    RoutingTarget drained = target(send(solve(send(solve(running)))));
    send(solve(send(drain("A", "B", false, false))));
    RoutingTarget undrained = target(send(solve(send(new NetworkView(4L, full, List.of())))));
    RoutingTarget off =
        target(
            send(
                solve(
                    send(
                        new ReservedCapacity(
                            List.of(), List.of(), false, List.of(), ForwardingKind.TUNNEL)))));

    assertThat(List.of(drained.getView(), undrained.getView())).containsExactly(3L, 4L);
    assertThat(rates(drained.getOnFallback().get(0))).isEqualTo(Map.of("A-C-B", 5.0));
    assertThat(rates(undrained.getOnFallback().get(0))).isEqualTo(Map.of("A-B", 5.0));
    assertThat(off.getOnFallback()).isEmpty();
  }

  @Test
  void replacesARunningSolveWhenMoreIsReserved() {
    Decision unsafe = send(interval(1, 5));
    Decision again = send(reserving(0, 8));

    assertThat(send(solve(unsafe)).outputs()).isEmpty();
    RoutingTarget target = target(send(solve(again)));
    assertThat(target.getCause()).isEqualTo("more capacity reserved");
    assertThat(target.getReserved()).isEqualTo(reserving(0, 8).getRequested());
    assertThat(rates(target.getFlows().get(0)).getOrDefault("A-B", 0.0)).isLessThanOrEqualTo(2);
    assertThat(send(reserving(8, 8)).backgroundTasks()).isEmpty();
  }

  @Test
  void letsASolveFinishWhenLessIsReservedAndNamesWhatItUsed() {
    send(reserving(8, 8));
    Decision running = send(interval(1, 5));

    assertThat(send(reserving(1, 1)).backgroundTasks()).isEmpty();
    Decision next = send(solve(running));
    assertThat(target(next).getReserved()).isEqualTo(reserving(8, 8).getRequested());
    assertThat(target(send(solve(next))).getReserved()).isEqualTo(reserving(1, 1).getRequested());
  }

  @Test
  void fitsADrainedFlowBesideAReservation() {
    send(
        new ReservedCapacity(
            List.of(),
            List.of(new LinkLoad("A", "C", 7.0)),
            true,
            List.of(),
            ForwardingKind.TUNNEL));
    send(solve(send(interval(1, 5))));

    RoutingTarget target = target(send(solve(send(drain("A", "B", true, false)))));

    assertThat(rates(target.getFlows().get(0))).isEqualTo(Map.of("A-C-B", 3.0));
  }

  private static ReservedCapacity reserving(double takenMbps, double requestedMbps) {
    return new ReservedCapacity(
        List.of(new LinkLoad("A", "B", takenMbps)),
        List.of(new LinkLoad("A", "B", requestedMbps)),
        true,
        List.of(),
        ForwardingKind.TUNNEL);
  }

  private static List<List<Drain>> toIngest(Decision decision) {
    return decision.outputs().stream()
        .filter(output -> output.topic() == Topic.INGEST_JOURNAL)
        .map(output -> ((DrainList) output.value()).getDrains())
        .toList();
  }
}
