package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.Allocation;
import io.interlock.records.AppDemand;
import io.interlock.records.ControlResult;
import io.interlock.records.FlowAllocation;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Chunks;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class RoutingPlannerDeciderTest extends PlannerDeciderFixture {
  @Test
  void turnsEachIntervalIntoOneTargetEvenIfNothingChanged() {
    for (long number = 1; number <= 2; number++) {
      SpecificRecord solution = solve(send(interval(number, 5)));

      RoutingTarget target = target(send(solution));

      assertThat(List.of(target.getPlan(), target.getInterval())).containsOnly(number);
      assertThat(rates(target.getFlows().get(0))).isEqualTo(Map.of("A-B", 5.0));
      assertThat(send(solution).outputs()).isEmpty();
    }
  }

  @Test
  void finishesASolveAndThenPlansOnlyTheNewestInterval() {
    Decision first = send(interval(1, 5));
    assertThat(send(interval(2, 6)).backgroundTasks()).isEmpty();
    assertThat(send(interval(3, 7)).backgroundTasks()).isEmpty();

    Decision next = send(solve(first));

    assertThat(target(next).getInterval()).isEqualTo(1);
    assertThat(target(send(solve(next))).getInterval()).isEqualTo(3);
  }

  @Test
  void dropsASolveThatAFailureMadeUnsafe() {
    Decision unsafe = send(interval(1, 5));
    Decision repair = send(withoutDirectLink(2));

    assertThat(send(solve(unsafe)).outputs()).isEmpty();
    RoutingTarget target = target(send(solve(repair)));
    assertThat(target.getCause()).isEqualTo("link A-B down");
    assertThat(target.getView()).isEqualTo(2);
    assertThat(rates(target.getFlows().get(0))).isEqualTo(Map.of("A-C-B", 5.0));
  }

  @Test
  void letsASolveFinishWhenALinkComesBack() {
    send(withoutDirectLink(2));
    Decision running = send(interval(1, 5));
    assertThat(send(new NetworkView(3L, TRIANGLE, List.of())).backgroundTasks()).isEmpty();

    Decision next = send(solve(running));

    assertThat(target(next).getView()).isEqualTo(2);
    assertThat(target(send(solve(next))).getCause()).isEqualTo("link A-B up");
  }

  @Test
  void solvesAgainAfterARestartAndStillGivesOneTarget() {
    Decision lost = send(interval(1, 5));
    Decision again = send(new Resumed());

    assertThat(send(solve(lost)).outputs()).isEmpty();
    assertThat(target(send(solve(again))).getPlan()).isEqualTo(1);
    assertThat(send(new Resumed()).backgroundTasks()).isEmpty();
  }

  @Test
  void plansForNewSettingsButNotForTheSameOrBadOnes() {
    send(solve(send(interval(1, 15))));
    send(solve(send(RoutingTestFixtures.settings("b4", 1, 0))));

    Decision same = send(RoutingTestFixtures.settings("b4", 1, 0));
    Decision bad = send(RoutingTestFixtures.settings("b4", 1, 0.3));

    assertThat(same.backgroundTasks()).isEmpty();
    assertThat(same.changes()).isEmpty();
    assertThat(bad.backgroundTasks()).isEmpty();
    assertThat(bad.rejections()).singleElement().asString().contains("quantum 0.3");
  }

  @Test
  void reportsAFailedSolveAndGoesOn() {
    send(interval(1, 5));

    Decision failed = send(new WorkFailed("solve", offset, "out of memory"));

    assertThat(failed.rejections()).singleElement().asString().contains("out of memory");
    assertThat(target(send(solve(send(interval(2, 5))))).getInterval()).isEqualTo(2);
  }

  @Test
  void triesAFailedSolveAgainAfterARestart() {
    send(interval(1, 5));
    assertThat(send(new WorkFailed("solve", offset, "out of memory")).backgroundTasks()).isEmpty();

    assertThat(target(send(solve(send(new Resumed())))).getInterval()).isEqualTo(1);
  }

  @Test
  void abandonsASolveWhoseThreadIsInterrupted() {
    Decision decision = send(interval(1, 5));

    Thread.currentThread().interrupt();

    assertThatThrownBy(() -> solve(decision)).isInstanceOf(CancellationException.class);
  }

  @Test
  void plansAroundADrainedLinkUntilItIsUndrained() {
    send(solve(send(interval(1, 5))));

    RoutingTarget drained = target(send(solve(send(drain("B", "A", true, false)))));
    RoutingTarget undrained = target(send(solve(send(drain("A", "B", false, false)))));

    assertThat(drained.getCause()).isEqualTo("link B-A drained");
    assertThat(rates(drained.getFlows().get(0))).isEqualTo(Map.of("A-C-B", 5.0));
    assertThat(rates(undrained.getFlows().get(0))).isEqualTo(Map.of("A-B", 5.0));
  }

  @Test
  void refusesADrainThatCutsOffTrafficUnlessForced() {
    send(solve(send(interval(1, 5))));
    send(solve(send(drain("C", null, true, false))));

    Decision refused = send(drain("A", "B", true, false));

    assertThat(refused.backgroundTasks()).isEmpty();
    assertThat(refused.outputs(ControlResult.class).get(0).getRefusal().orElseThrow())
        .startsWith("draining link A-B would leave no path for A");
    RoutingTarget forced = target(send(solve(send(drain("A", "B", true, true)))));
    assertThat(forced.getFlows().get(0).getPaths()).isEmpty();
  }

  @Test
  void keepsTheOwnTrafficOfADrainedSwitch() {
    send(solve(send(interval(1, 5))));

    RoutingTarget target = target(send(solve(send(drain("B", null, true, true)))));

    assertThat(rates(target.getFlows().get(0))).isEqualTo(Map.of("A-B", 5.0));
  }

  @Test
  void startsFromWhereTheSchedulerReallyLeftTheNetwork() {
    send(solve(send(interval(1, 5))));
    FlowRoute detour = route(5, "A", "C", "B");
    send(solve(send(PlanningSettings.newBuilder().setBudgetMs(5.0).build())));

    send(new RoutingApplied(2L, Outcome.FAILED, List.of(detour), TRIANGLE.getSwitches(), false));
    send(
        new RoutingApplied(
            1L, Outcome.SUPERSEDED, List.of(route(5, "A", "B")), TRIANGLE.getSwitches(), false));

    assertThat(target(send(solve(send(interval(2, 5))))).getFlows()).containsExactly(detour);
  }

  @Test
  void costsMovesAtTheSpeedsThatTheSchedulerLearned() {
    send(solve(send(interval(1, 5))));
    FlowRoute detour = route(5, "A", "C", "B");

    send(applied(1, detour, "A", node -> node.setModifyMs(3000)));
    assertThat(target(send(solve(send(interval(2, 5))))).getFlows()).containsExactly(detour);
    send(applied(2, detour, "A", node -> node.setModifyMs(1000)));
    assertThat(target(send(solve(send(interval(3, 5))))).getFlows())
        .containsExactly(route(5, "A", "B"));
  }

  @Test
  void plansAtOnceAroundASwitchThatFallsSilentOrRunsOutOfRoom() {
    FlowRoute split = target(send(solve(send(interval(1, 15))))).getFlows().get(0);
    assertThat(rates(split)).containsKey("A-C-B");

    RoutingTarget silent =
        target(send(solve(send(applied(1, split, "C", node -> node.setUp(false))))));
    RoutingTarget full =
        target(send(solve(send(applied(2, split, "C", node -> node.setRuleCapacity(0))))));

    assertThat(silent.getCause()).isEqualTo("switch C silent");
    assertThat(rates(silent.getFlows().get(0))).isEqualTo(Map.of("A-B", 10.0));
    assertThat(full.getFlows()).isEqualTo(silent.getFlows());
    assertThat(send(applied(3, split, "C", node -> node.setRuleCapacity(0))).backgroundTasks())
        .isEmpty();
  }

  @Test
  void publishesEachApplicationsRateForHosts() {
    FlowDemand group = flow("g", "A", "B", new AppDemand(3.0, 100.0), new AppDemand(1.0, 100.0));

    Decision decision = send(solve(send(new Interval(1L, 0L, List.of(group)))));

    assertThat(decision.outputs(Allocation.class).get(0).getFlows())
        .containsExactly(new FlowAllocation("g", "A", "B", null, 20.0, 5.0, List.of(15.0, 5.0)));
  }

  @Test
  void cutsALargeAllocationIntoPartsThatEachFitAMessage() {
    List<FlowDemand> flows =
        IntStream.range(0, 4000)
            .mapToObj(n -> flow("流".repeat(200) + n, "A", "B", new AppDemand(1.0, 1.0)))
            .toList();

    List<Allocation> parts =
        send(solve(send(new Interval(1L, 0L, flows)))).outputs(Allocation.class);

    assertThat(parts)
        .hasSizeGreaterThan(1)
        .allMatch(part -> Chunks.split(part).size() == 1 && part.getParts() == parts.size());
    assertThat(
            parts.stream()
                .flatMap(part -> part.getFlows().stream())
                .map(FlowAllocation::getId)
                .toList())
        .isEqualTo(flows.stream().map(FlowDemand::getId).toList());
  }

  private static FlowRoute route(double rateMbps, String... nodes) {
    return new FlowRoute(
        "A>B", "A", "B", rateMbps, List.of(new PathRate(List.of(nodes), rateMbps)), 1.0, null);
  }

  private static RoutingApplied applied(
      long plan, FlowRoute route, String id, UnaryOperator<Switch.Builder> learned) {
    List<Switch> switches =
        TRIANGLE.getSwitches().stream()
            .map(
                node ->
                    node.getId().equals(id) ? learned.apply(Switch.newBuilder(node)).build() : node)
            .toList();
    return new RoutingApplied(plan, Outcome.COMPLETED, List.of(route), switches, false);
  }
}
