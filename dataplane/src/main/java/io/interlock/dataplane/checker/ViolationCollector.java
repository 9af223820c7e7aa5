package io.interlock.dataplane.checker;

import io.interlock.records.OutsideHarm;
import io.interlock.records.Violation;
import io.interlock.records.ViolationCounts;
import io.interlock.records.ViolationKind;
import io.interlock.records.checker.Tally;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The violations and outside harm found for one journal entry. Each kind is reported once, however
 * many flows or links it hit.
 */
final class ViolationCollector {
  static final Tally NO_HARM = new Tally(new ViolationCounts(0L, 0L, 0L, 0L, 0L), 0L);

  private final Map<ViolationKind, List<String>> violations = new EnumMap<>(ViolationKind.class);
  private final Map<String, List<String>> outsideByEvent = new LinkedHashMap<>();

  void violation(ViolationKind kind, String detail) {
    violations.computeIfAbsent(kind, unused -> new ArrayList<>()).add(detail);
  }

  /** Records harm that an event did, and no write. */
  void outsideHarm(String event, String detail) {
    outsideByEvent.computeIfAbsent(event, unused -> new ArrayList<>()).add(detail);
  }

  /** Records harm as outside harm if an event explains it, and else as a violation. */
  void harm(Optional<String> event, ViolationKind kind, String detail) {
    event.ifPresentOrElse(cause -> outsideHarm(cause, detail), () -> violation(kind, detail));
  }

  boolean isEmpty() {
    return violations.isEmpty() && outsideByEvent.isEmpty();
  }

  /** Reports the violations as those of one operation. */
  void reportViolations(String switchId, long sequence, Decision decision) {
    violations.forEach(
        (kind, details) ->
            decision.emit(
                Topic.REPORTS, new Violation(kind, switchId, sequence, summary(details))));
  }

  void reportOutsideHarm(Decision decision) {
    outsideByEvent.forEach(
        (event, details) ->
            decision.emit(Topic.REPORTS, new OutsideHarm(event + ": " + summary(details))));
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
        tally.getOutsideHarm() + outsideByEvent.size());
  }

  private int count(ViolationKind kind) {
    return violations.containsKey(kind) ? 1 : 0;
  }

  static String summary(List<String> details) {
    return details.get(0) + (details.size() > 1 ? ", and " + (details.size() - 1) + " more" : "");
  }
}
