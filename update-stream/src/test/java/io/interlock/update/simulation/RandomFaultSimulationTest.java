package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.Outcome;
import io.interlock.records.SchedulerKind;
import io.interlock.records.UpdateReport;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code -Dinterlock.seeds=N} and {@code -Dinterlock.firstSeed=S} widen the first test. */
class RandomFaultSimulationTest {
  @Test
  void keepsEveryPromiseWhateverSwitchesAndLinksDo() {
    List<UpdateReport> reports =
        simulate(
            Long.getLong("interlock.firstSeed", 0),
            Long.getLong("interlock.seeds", 400),
            SchedulerKind.DIONYSUS,
            false);

    assertThat(reports)
        .extracting(UpdateReport::getOutcome)
        .contains(Outcome.COMPLETED, Outcome.SUPERSEDED, Outcome.FAILED);
    assertThat(reports).anyMatch(report -> report.getRateLimitedFlows() > 0);
  }

  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "414, PLAN_MADE_BEFORE_A_FAILURE_WAS_HEARD_OF",
    "410, BROKEN_TUNNEL_WAITS_FOR_ROOM",
    "413, FLOW_MOVES_TO_A_BROKEN_TUNNEL_THAT_ANOTHER_USES",
    "482, OPERATION_THAT_GIVES_UP_A_MARK_IS_LOST",
    "1802, FLOW_LEAVES_ITS_PACKETS_TO_A_TUNNEL_UNDER_REPAIR",
    "443, FIRST_RULE_IS_REFUSED_AS_THE_WIDER_FLOW_LEAVES"
  })
  void keepsThemInRareScenarios(long seed, RareScenarioWatcher.Scenario scenario) {
    RandomFaultSimulation simulation =
        new RandomFaultSimulation(seed, SchedulerKind.DIONYSUS, true);
    RareScenarioWatcher watcher = new RareScenarioWatcher(simulation.harness());

    simulation.run();

    assertThat(watcher.seen)
        .as("this seed no longer reaches its scenario; pin one that does")
        .contains(scenario);
  }

  @Test
  void decidesTheSameWhenRestoredFromItsRowsAfterAnyEntry() {
    assertThat(simulate(0, 25, SchedulerKind.DIONYSUS, true)).isNotEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"DSRSU", "SWAN"})
  void theOtherSafeSchedulersKeepThemToo(SchedulerKind scheduler) {
    assertThat(simulate(0, 100, scheduler, false)).isNotEmpty();
  }

  @Test
  void catchesAnUnsafeScheduler() {
    assertThatThrownBy(() -> simulate(0, 20, SchedulerKind.ONE_SHOT, false))
        .cause()
        .hasMessageMatching("(?s).*(BLACK_HOLE|CONGESTION).*");
  }

  private static List<UpdateReport> simulate(
      long first, long count, SchedulerKind scheduler, boolean restoring) {
    List<UpdateReport> reports = new ArrayList<>();
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + count; seed++) {
      RandomFaultSimulation simulation = new RandomFaultSimulation(seed, scheduler, restoring);
      try {
        simulation.run();
      } catch (AssertionError | RuntimeException e) {
        // A long run goes on to find them all, and shows each at once.
        if (count > 1000) {
          System.err.println("seed " + seed + " fails: " + e);
        }
        failures.add(new AssertionError("seed " + seed + " fails", e));
      }
      reports.addAll(simulation.harness().sent(UpdateReport.class));
    }
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    return reports;
  }
}
