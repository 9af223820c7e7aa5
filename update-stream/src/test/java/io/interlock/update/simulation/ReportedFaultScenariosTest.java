package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowRoute;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingApplied;
import io.interlock.records.Switch;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Faults that users of other controllers have reported. The checker watches each scenario. */
class ReportedFaultScenariosTest {
  private static final String THREE_WAYS = "AB BZ AC CZ AD DZ";

  @Test
  void u1AvoidsBothLinksWhenASecondFailsWhileAnswersAreHeld() {
    SchedulerHarness harness =
        SchedulerHarness.started(network(THREE_WAYS), UpdateSettings.newBuilder());
    harness.apply(flow("f", "ABZ=5"));
    harness.switches.values().forEach(node -> node.answerDelaysMs = () -> new long[] {300});

    harness.tellScheduler(harness.setLink("B", "Z", false));
    harness.route(List.of(flow("f", "ACZ=5")));
    harness.clock.runFor(100);
    harness.tellScheduler(harness.setLink("C", "Z", false));
    harness.route(List.of(flow("f", "ADZ=5")));
    harness.clock.runFor(10_000);

    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ADZ=5.000");
    assertThat(harness.sent(UpdateReport.class))
        .extracting(UpdateReport::getOutcome)
        .containsExactly(Outcome.COMPLETED, Outcome.SUPERSEDED, Outcome.COMPLETED);
    assertThat(harness.switches.get("C").tables.ruleCount(TableLayout.TRANSIT)).isZero();
  }

  @Test
  void u2TellsThePlannerOfAMuteSwitchAndEndsOnTheThirdPath() {
    SchedulerHarness harness =
        SchedulerHarness.started(network(THREE_WAYS), UpdateSettings.newBuilder());
    harness.apply(flow("f", "ABZ=5"));
    harness.switches.get("C").mute(true);

    harness.tellScheduler(harness.setLink("B", "Z", false));
    harness.route(List.of(flow("f", "ACZ=5")));
    harness.clock.runFor(25_000);

    assertThat(harness.lastReport().getReason())
        .contains("flow f could not move: switch C does not answer");
    assertThat(lastApplied(harness).getSwitches())
        .filteredOn(node -> !node.getUp())
        .extracting(Switch::getId)
        .containsExactly("C");
    assertThat(harness.apply(flow("f", "ADZ=5")).getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ADZ=5.000");

    harness.switches.get("C").mute(false);
    harness.clock.runFor(6000);
    assertThat(lastApplied(harness).getSwitches()).allMatch(Switch::getUp);
    assertThat(harness.switches.get("C").tables.ruleCount(TableLayout.TRANSIT)).isZero();
  }

  @Test
  void u3MovesOnlyTheSixFlowsThatFitInAnyOrderOfAnswers() {
    for (int seed = 0; seed < 20; seed++) {
      Random random = new Random(seed);
      SchedulerHarness harness = new SchedulerHarness(network("AB BZ AC CZ EB EC"));
      harness
          .switches
          .values()
          .forEach(node -> node.answerDelaysMs = () -> new long[] {random.nextInt(30)});
      harness.start(UpdateSettings.newBuilder().setPatienceMs(100).build());
      harness.apply(tenFlowsAndABlocker("ABZ=1", "ECZ=4"));
      harness.switches.get("E").disconnect();

      UpdateReport report = harness.apply(tenFlowsAndABlocker("ACZ=1", "EBZ=4"));

      assertThat(inWords(harness.carriedRoutes()))
          .filteredOn(words -> words.contains("ACZ"))
          .hasSize(6);
      assertThat(report.getOutcome()).isEqualTo(Outcome.FAILED);
      assertThat(report.getReason().orElseThrow())
          .contains("and 4 more could not move", "link C>Z");
      assertThat(report.getRateLimitedFlows()).isZero();
    }
  }

  @Test
  void u3CanAlsoDeclineATargetThatWouldItselfOverloadALink() {
    SchedulerHarness harness =
        SchedulerHarness.started(
            network("AB BZ AC CZ EB EC"), UpdateSettings.newBuilder().setAllowOverload(false));
    harness.scheduler.restoresAfterEveryEntry = false;
    harness.apply(tenFlowsAndABlocker("ABZ=1", "ECZ=4"));

    UpdateReport report = harness.apply(tenFlowsAndABlocker("ACZ=1", "ECZ=4"));

    assertThat(inWords(harness.carriedRoutes()))
        .filteredOn(words -> words.contains("ACZ"))
        .hasSize(6);
    assertThat(report.getReason().orElseThrow())
        .endsWith("and 3 more could not move: there is no room on link C>Z");
  }

  @Test
  void u4HoldsUpOnlyTheFlowsThatCrossALateSwitch() {
    SchedulerHarness harness =
        SchedulerHarness.started(network(THREE_WAYS), UpdateSettings.newBuilder());
    harness.apply(flow("late", "ABZ=3"), flow("prompt", "ABZ=3"));
    harness.switches.get("C").writeMs = () -> 2000;

    harness.route(List.of(flow("late", "ACZ=3"), flow("prompt", "ADZ=3")));
    harness.clock.runFor(50);

    assertThat(inWords(harness.carriedRoutes()))
        .containsExactly("late ABZ=3.000", "prompt ADZ=3.000");
    assertThat(harness.inspector().plan("routing").orElseThrow().steps())
        .filteredOn(step -> step.label().equals("set-weights late on A"))
        .singleElement()
        .satisfies(step -> assertThat(step.waitsFor()).endsWith("(add-tunnel A>C>Z on C)"));
    harness.clock.runFor(3000);
    assertThat(harness.lastReport().getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(inWords(harness.carriedRoutes()))
        .containsExactly("late ACZ=3.000", "prompt ADZ=3.000");
  }

  @Test
  void u5LearnsThatATableIsSmallerThanAdvertised() {
    SchedulerHarness harness =
        SchedulerHarness.started(
            NetworkShorthand.with(
                network("AB EB FB AC EC FC BZ CZ"), "C", node -> node.setRuleCapacity(100)),
            UpdateSettings.newBuilder());
    harness.switches.get("C").tables.limit(TableLayout.TRANSIT, 2);
    harness.apply(flow("a", "ABZ=1"), flow("e", "EBZ=1"), flow("f", "FBZ=1"));
    FlowRoute[] allThroughC = {flow("a", "ACZ=1"), flow("e", "ECZ=1"), flow("f", "FCZ=1")};

    UpdateReport first = harness.apply(allThroughC);

    assertThat(first.getReason().orElseThrow()).endsWith("there is no room in the table of C");
    assertThat(inWords(harness.carriedRoutes()))
        .allMatch(words -> words.endsWith("=1.000"))
        .filteredOn(words -> words.contains("BZ"))
        .hasSize(1);
    assertThat(lastApplied(harness).getSwitches())
        .filteredOn(node -> node.getId().equals("C"))
        .extracting(node -> node.getRuleCapacity().orElseThrow())
        .containsExactly(2);

    List<Operation> again =
        harness.operationsAfter(() -> harness.route(List.of(allThroughC)), 1000);

    assertThat(again).isEmpty();
    assertThat(harness.lastReport().getReason())
        .contains("the table of C has room for 2 entries, and the routing needs 3");
  }

  private static FlowRoute[] tenFlowsAndABlocker(String path, String blockerPath) {
    List<FlowRoute> flows = new ArrayList<>();
    IntStream.range(0, 10).forEach(number -> flows.add(flow("f" + number, path)));
    flows.add(flow("blocker", blockerPath));
    return flows.toArray(FlowRoute[]::new);
  }

  private static RoutingApplied lastApplied(SchedulerHarness harness) {
    List<RoutingApplied> all = harness.sent(RoutingApplied.class);
    return all.get(all.size() - 1);
  }
}
