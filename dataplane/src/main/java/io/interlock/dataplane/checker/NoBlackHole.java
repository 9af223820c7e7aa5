package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.records.ViolationKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The invariant that a write loses no more of a flow that is meant to be routed, breaks no fallback
 * route that worked, and sends no packet to the wrong site.
 */
final class NoBlackHole {
  private NoBlackHole() {}

  /** Checks one flow. {@code foreseen} is the same change in the planner's view; null if none. */
  static void checkFlow(FlowChange real, @Nullable FlowChange foreseen, HarmAttribution blame) {
    if (addsLoss(real)) {
      blame.harm(
          ViolationKind.BLACK_HOLE,
          real.after().describeLoss(),
          real.after().lostPaths(),
          foreseen != null && addsLoss(foreseen) ? foreseen.after().lostPaths() : List.of());
    }
  }

  /**
   * Checks the packets for one prefix.
   *
   * @param mustArrive whether they are on a fallback that is turned on
   */
  static void checkPrefix(
      PrefixProbes.Change real,
      PrefixProbes.@Nullable Change foreseen,
      boolean mustArrive,
      HarmAttribution blame) {
    if (addsLoss(real, mustArrive)) {
      PrefixProbes.Outcome after = real.after();
      String what =
          after.atWrongSite().isPresent()
              ? " leave at the wrong site on "
              : " are lost on the fallback on ";
      String path = String.join("-", after.atWrongSite().orElse(after.paths().get(0)).nodes());
      blame.harm(
          ViolationKind.BLACK_HOLE,
          "packets for " + after.home() + what + path,
          after.paths(),
          foreseen != null && addsLoss(foreseen, mustArrive)
              ? foreseen.after().paths()
              : List.of());
    }
  }

  static boolean addsLoss(FlowChange change) {
    FlowTrace after = change.after();
    return (!after.flow().getTarget().isEmpty() && after.losesMoreThan(change.before()))
        || after.misdeliversMoreThan(change.before());
  }

  private static boolean addsLoss(PrefixProbes.Change change, boolean mustArrive) {
    PrefixProbes.Outcome after = change.after();
    return (after.atWrongSite().isPresent() && change.before().atWrongSite().isEmpty())
        || (mustArrive && change.before().arrives() && !after.arrives() && after.loop().isEmpty());
  }
}
