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
    "7438, a link fails just before a plan that has not heard of it",
    "7602, a flow's broken tunnel crosses a link that another has surged on",
    "9526, a refusal leaves a low meter that only one of a flow's rules names",
    "18420, a flow moves to a broken tunnel that another still sends into",
    "41886, an operation that gives up a mark is lost",
    "68723, a flow leaves its packets to another whose tunnel is being mended",
    "85726, a flow's first rule is refused as the flow that carried it leaves"
  })
  void keepsThemInRareScenarios(long seed, String scenario) {
    assertThat(simulate(seed, 1, SchedulerKind.DIONYSUS, true)).as(scenario).isNotEmpty();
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
      reports.addAll(simulation.world().sent(UpdateReport.class));
    }
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    return reports;
  }
}
