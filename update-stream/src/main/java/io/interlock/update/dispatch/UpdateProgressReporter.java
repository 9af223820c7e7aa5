package io.interlock.update.dispatch;

import io.interlock.records.OperationKind;
import io.interlock.records.UpdateProgress;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.dependency.UpdateDependencyGraph;
import java.util.Arrays;

/** Tells how far a plan has come, once it has run for a second and each second after. */
@SuppressWarnings("EnumOrdinal") // The ordinals index an array in memory.
final class UpdateProgressReporter {
  private static final long PERIOD_MS = 1000;

  /** Until this share of the operations is done, the time so far is mostly that of starting. */
  private static final double PACE_KNOWN_FROM = 0.05;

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
    UpdateDependencyGraph graph = execution.graph;
    int[][] left = new int[graph.queueCount()][OperationKind.values().length];
    int done = execution.operations;
    for (int step = 0; step < graph.size(); step++) {
      if (graph.queueOf(step) != UpdateDependencyGraph.NO_SWITCH
          && !execution.tracker.hasEnded(step)) {
        left[graph.queueOf(step)][execution.step(step).getKind().ordinal()]++;
        done--;
      }
    }
    double busiestMs = 0;
    for (int queue = UpdateDependencyGraph.NO_SWITCH + 1; queue < left.length; queue++) {
      busiestMs = Math.max(busiestMs, workMs(graph.switchId(queue), left[queue], switches));
    }
    // Either the busiest switch sets the time, or the pace of the whole pipeline does.
    double elapsedMs = (double) (context.nowMs() - owner.runningSinceMs());
    double atPaceMs =
        done < PACE_KNOWN_FROM * execution.operations
            ? 0
            : elapsedMs * (execution.operations - done) / done;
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

  private static double workMs(String switchId, int[] countsByKind, ManagedSwitches switches) {
    SwitchLatencyModel latency = switches.session(switchId).latency;
    return switches.stated(switchId).stream()
        .flatMapToDouble(
            node ->
                Arrays.stream(OperationKind.values())
                    .mapToDouble(
                        kind -> countsByKind[kind.ordinal()] * latency.expectedMs(node, kind)))
        .sum();
  }
}
