package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.records.ViolationKind;
import org.jspecify.annotations.Nullable;

/** The invariant that a write loses no more of a flow that is meant to be routed. */
final class NoBlackHole {
  private NoBlackHole() {}

  /**
   * Checks what a write did to one flow. Loss that its planner could not foresee is outside harm.
   *
   * @param foreseen what the write does to the flow in the planner's view; null if nothing, or if
   *     that view is no longer kept
   */
  static void check(FlowChange real, @Nullable FlowChange foreseen, ViolationCollector findings) {
    boolean hasTarget = !real.after().flow().getTarget().isEmpty();
    if (hasTarget && addsLoss(real)) {
      boolean foreseeable = foreseen != null && addsLoss(foreseen);
      findings.violationIf(foreseeable, ViolationKind.BLACK_HOLE, real.after().describeLoss());
    }
  }

  private static boolean addsLoss(FlowChange change) {
    return change.after().losesMoreThan(change.before());
  }
}
