package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.records.ViolationKind;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** The invariant that a write creates no forwarding loop, for a flow or in the fallback routes. */
final class NoLoop {
  private NoLoop() {}

  /**
   * Checks what a write did to one flow. A loop that its planner could not foresee is outside harm.
   *
   * @param foreseen what the write does to the flow in the planner's view; null if nothing
   */
  static void checkFlow(
      FlowChange real, @Nullable FlowChange foreseen, ViolationCollector findings) {
    if (addsLoop(real)) {
      boolean foreseeable = foreseen != null && addsLoop(foreseen);
      findings.violationIf(foreseeable, ViolationKind.LOOP, real.after().describeLoop());
    }
  }

  /** Compares the loops that {@link FallbackRouteLoopFinder} found before and after a write. */
  static void checkFallback(
      SortedMap<Long, String> before, SortedMap<Long, String> after, ViolationCollector findings) {
    after.forEach(
        (destination, loop) -> {
          if (!before.containsKey(destination)) {
            findings.violation(ViolationKind.LOOP, loop);
          }
        });
  }

  private static boolean addsLoop(FlowChange change) {
    return change.after().loopsMoreThan(change.before());
  }
}
