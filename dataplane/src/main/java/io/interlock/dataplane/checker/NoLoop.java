package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.records.ViolationKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The invariant that a write creates no forwarding loop, for a flow or in the fallback routes. */
final class NoLoop {
  private NoLoop() {}

  /** Checks one flow. {@code foreseen} is the same change in the planner's view; null if none. */
  static void checkFlow(FlowChange real, @Nullable FlowChange foreseen, HarmAttribution blame) {
    if (addsLoop(real)) {
      blame.harm(
          ViolationKind.LOOP,
          real.after().describeLoop(),
          real.after().paths(),
          foreseen != null && addsLoop(foreseen) ? foreseen.after().paths() : List.of());
    }
  }

  /** The fallback must be free of loops whatever failed, so no event excuses one. */
  static void checkPrefix(PrefixProbes.Change real, ViolationCollector findings) {
    if (real.before().loop().isEmpty()) {
      real.after()
          .loop()
          .ifPresent(
              loop ->
                  findings.violation(
                      ViolationKind.LOOP,
                      "the fallback loops on " + String.join("-", loop.nodes())));
    }
  }

  private static boolean addsLoop(FlowChange change) {
    return change.after().loopsMoreThan(change.before());
  }
}
