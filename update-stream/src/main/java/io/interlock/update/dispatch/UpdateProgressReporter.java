package io.interlock.update.dispatch;

import io.interlock.records.UpdateProgress;
import io.interlock.records.update.Step;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.Map;

/** Tells how far a plan has come, once it has run for a second and each second after. */
final class UpdateProgressReporter {
  private static final long PERIOD_MS = 1000;

  private UpdateProgressReporter() {}

  static void tellIfDue(
      RuleOwnerState owner, ManagedSwitches switches, JournalEntryContext context) {
    if (!owner.isRunning() || context.nowMs() - owner.progressToldMs() < PERIOD_MS) {
      return;
    }
    PlanExecution execution = owner.execution().orElseThrow();
    if (execution.tracker.running() == 0 || execution.operations == 0) {
      return;
    }
    int done = 0;
    Map<String, Double> workLeftMs = new HashMap<>();
    for (int number = 0; number < execution.graph.size(); number++) {
      Step step = execution.step(number);
      if (!step.getWrites().isEmpty() && execution.tracker.hasEnded(number)) {
        done++;
      } else if (!step.getWrites().isEmpty()) {
        String id = step.getSwitchId().orElseThrow();
        double ms =
            switches
                .stated(id)
                .map(node -> switches.session(id).latency.expectedMs(node, step.getKind()))
                .orElse(0.0);
        workLeftMs.merge(id, ms, Double::sum);
      }
    }
    // Either the busiest switch sets the time, or the pace of the whole pipeline does.
    double busiestMs = workLeftMs.values().stream().reduce(0.0, Math::max);
    double elapsedMs = (double) (context.nowMs() - owner.runningSinceMs());
    double atPaceMs = done == 0 ? 0 : elapsedMs * (execution.operations - done) / done;
    owner.noteProgressTold(context.nowMs());
    context
        .decision()
        .emit(
            Topic.PROGRESS,
            new UpdateProgress(
                owner.update(),
                owner.name,
                done,
                execution.operations,
                Math.round(Math.max(busiestMs, atPaceMs))));
  }
}
