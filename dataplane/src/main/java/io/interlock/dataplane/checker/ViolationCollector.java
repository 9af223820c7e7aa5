package io.interlock.dataplane.checker;

import io.interlock.records.OutsideHarm;
import io.interlock.records.TableChange;
import io.interlock.records.Violation;
import io.interlock.records.ViolationCounts;
import io.interlock.records.ViolationKind;
import io.interlock.records.checker.Tally;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * The violations and outside harm found for one journal entry. Each kind is reported once, however
 * many flows or links it hit.
 */
final class ViolationCollector {
  static final Tally NO_HARM = new Tally(new ViolationCounts(0L, 0L, 0L, 0L, 0L), 0L);

  private final Map<ViolationKind, List<String>> violations = new EnumMap<>(ViolationKind.class);
  private final List<String> outside = new ArrayList<>();

  void violation(ViolationKind kind, String detail) {
    violations.computeIfAbsent(kind, unused -> new ArrayList<>()).add(detail);
  }

  void outsideHarm(String detail) {
    outside.add(detail);
  }

  /** Records harm as a violation if the planner could foresee it, and else as outside harm. */
  void violationIf(boolean foreseeable, ViolationKind kind, String detail) {
    if (foreseeable) {
      violation(kind, detail);
    } else {
      outsideHarm(detail);
    }
  }

  boolean isEmpty() {
    return violations.isEmpty() && outside.isEmpty();
  }

  void reportViolations(TableChange change, Decision decision) {
    violations.forEach(
        (kind, details) ->
            decision.emit(
                Topic.REPORTS,
                new Violation(kind, change.getSwitchId(), change.getSequence(), summary(details))));
  }

  void reportOutsideHarm(String cause, Decision decision) {
    if (!outside.isEmpty()) {
      decision.emit(Topic.REPORTS, new OutsideHarm(cause + ": " + summary(outside)));
    }
  }

  Tally addedTo(Tally tally) {
    ViolationCounts old = tally.getViolations();
    return new Tally(
        new ViolationCounts(
            old.getBlackHole() + count(ViolationKind.BLACK_HOLE),
            old.getLoop() + count(ViolationKind.LOOP),
            old.getCongestion() + count(ViolationKind.CONGESTION),
            old.getMixedVersions() + count(ViolationKind.MIXED_VERSIONS),
            old.getTableOverflow() + count(ViolationKind.TABLE_OVERFLOW)),
        tally.getOutsideHarm() + (outside.isEmpty() ? 0 : 1));
  }

  private int count(ViolationKind kind) {
    return violations.containsKey(kind) ? 1 : 0;
  }

  private static String summary(List<String> details) {
    return details.get(0) + (details.size() > 1 ? ", and " + (details.size() - 1) + " more" : "");
  }
}
