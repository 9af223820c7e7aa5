package io.interlock.bench.update;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowRoute;
import io.interlock.records.Outcome;
import io.interlock.records.SchedulerKind;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.update.cost.UpdateTimeEstimator;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateSafetyCheck;
import io.interlock.update.rehearsal.UpdateScenario;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The scheduler on the benchmark's random updates, in which links are full. */
class FullLinkSchedulingTest {
  @Test
  void theCheckerCatchesAOneShotUpdate() {
    UpdateScenario change = RandomUpdateScenarios.onFullLinks(12, false, 1);

    RehearsalTranscript transcript =
        change.rehearse(UpdateRehearsal.bareSettings().setScheduler(SchedulerKind.ONE_SHOT));

    assertThat(new UpdateSafetyCheck(transcript).inspection().getViolations().getBlackHole())
        .isPositive();
  }

  @ParameterizedTest
  @CsvSource({"false, 1", "false, 2", "true, 1", "true, 2"})
  void findsAnOrderThatSlowsNoFlowWhereLinksAndTablesAreFull(boolean tightTables, long seed) {
    RehearsalTranscript transcript =
        assertSafe(
            RandomUpdateScenarios.onFullLinks(12, tightTables, seed)
                .rehearse(UpdateRehearsal.bareSettings()));

    assertThat(transcript.report().getRateLimitedFlows()).isZero();
  }

  @Test
  void aWindowHidesTheRoundTrip() {
    UpdateScenario change = RandomUpdateScenarios.onFullLinks(12, false, 1);
    double[] updateMs = new double[2];
    for (int windows = 0; windows < 2; windows++) {
      UpdateRehearsal rehearsal =
          change.prepare(UpdateRehearsal.bareSettings().setWindowMs(20L * windows));
      rehearsal.begin(SimulatedSwitchDelays.AS_STATED.withChannelMs(5));
      updateMs[windows] = assertSafe(rehearsal.finish()).updateMs();
    }

    assertThat(updateMs[1]).isLessThan(0.7 * updateMs[0]);
  }

  @Test
  void learnsEachSwitchsSpeedFromItsAnswers() {
    UpdateRehearsal rehearsal =
        RandomUpdateScenarios.onFullLinks(12, false, 1).prepare(UpdateRehearsal.bareSettings());
    rehearsal.begin((node, op) -> 10 * SimulatedSwitchDelays.AS_STATED.workMs(node, op));
    rehearsal.finish();

    assertThat(rehearsal.inspector().switches())
        .allMatch(node -> node.learned().getInsertMs() <= 50)
        .anyMatch(node -> node.learned().getInsertMs() > 30);
  }

  @Test
  void costsAChangeByTheOperationsThatItReallyTakes() {
    UpdateScenario change = RandomUpdateScenarios.onFullLinks(12, false, 3);
    Network network = new Network(change.topology());
    RerouteTimeEstimator.Workload workload =
        new UpdateTimeEstimator().workload(network, change.from());
    double busiestMs = 0;
    for (FlowRoute move : change.to()) {
      busiestMs = Math.max(busiestMs, workload.busiestMsWith(move));
      workload.add(move);
    }

    RehearsalTranscript transcript = change.rehearse(UpdateRehearsal.bareSettings());

    assertThat(new UpdateTimeEstimator().elapsedMs(network, change.from(), change.to()))
        .isEqualTo(transcript.updateMs());
    assertThat(busiestMs).isEqualTo(transcript.busiestMs());
  }

  private static RehearsalTranscript assertSafe(RehearsalTranscript transcript) {
    assertThat(transcript.report().getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(new UpdateSafetyCheck(transcript).violations()).isEmpty();
    return transcript;
  }
}
