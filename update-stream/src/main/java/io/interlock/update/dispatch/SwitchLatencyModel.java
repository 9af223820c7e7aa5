package io.interlock.update.dispatch;

import io.interlock.records.OperationKind;
import io.interlock.records.Switch;
import io.interlock.records.update.SwitchContact;
import io.interlock.update.dependency.Microseconds;
import io.interlock.update.planning.UpdatePlanBuilder;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * What a switch's acknowledgements have shown of its operation times, its round-trip time and its
 * table capacity.
 */
final class SwitchLatencyModel {
  private static final double SMOOTHING = 0.25;
  private static final int UNKNOWN = -1;

  /**
   * The window is at most this multiple of the configured one, however long the round trip, since
   * urgent operations wait behind it.
   */
  private static final int MAX_WINDOW_FACTOR = 10;

  private final Map<OperationKind, Double> learnedMs = new EnumMap<>(OperationKind.class);
  private double roundTripMs;
  private int capacity = UNKNOWN;

  void restore(SwitchContact row) {
    Iterator<Double> stored = row.getLearnedMs().iterator();
    for (OperationKind kind : OperationKind.values()) {
      learnedMs.put(kind, stored.next());
    }
    learnedMs.values().removeIf(ms -> ms < 0);
    roundTripMs = row.getRoundTripMs();
    capacity = row.getLearnedCapacity();
  }

  List<Double> learnedMs() {
    return Arrays.stream(OperationKind.values())
        .map(kind -> learnedMs.getOrDefault(kind, (double) UNKNOWN))
        .toList();
  }

  double roundTripMs() {
    return roundTripMs;
  }

  int capacity() {
    return capacity;
  }

  void observe(OperationKind kind, double tookMs) {
    learnedMs.merge(kind, tookMs, (known, took) -> known + SMOOTHING * (took - known));
  }

  void observeRoundTrip(double ms) {
    roundTripMs += SMOOTHING * (Math.max(0, ms) - roundTripMs);
  }

  /** Notes that the table was full at this many rules, and returns whether that is news. */
  boolean observeFull(int rules) {
    boolean isNew = capacity == UNKNOWN || rules < capacity;
    capacity = isNew ? rules : capacity;
    return isNew;
  }

  boolean hasLearnedCapacity() {
    return capacity != UNKNOWN;
  }

  void forgetCapacity() {
    capacity = UNKNOWN;
  }

  /** The work to keep queued behind the operation in progress. */
  long windowMicros(long leastMs) {
    double leastWindowMs = (double) leastMs;
    return Microseconds.fromMs(
        Math.min(Math.max(leastWindowMs, 2 * roundTripMs), MAX_WINDOW_FACTOR * leastWindowMs));
  }

  /**
   * The expected time of an operation. For a kind not yet seen, the stated time is scaled by how
   * the other kinds differ from their stated times.
   */
  double expectedMs(Switch stated, OperationKind kind) {
    Double known = learnedMs.get(kind);
    if (known != null) {
      return known;
    }
    double seenMs = 0;
    double statedMs = 0;
    for (Map.Entry<OperationKind, Double> other : learnedMs.entrySet()) {
      seenMs += other.getValue();
      statedMs += UpdatePlanBuilder.durationMs(stated, other.getKey());
    }
    return UpdatePlanBuilder.durationMs(stated, kind) * (statedMs > 0 ? seenMs / statedMs : 1);
  }

  /** The switch with what was learned in place of what was stated. */
  Switch asLearned(Switch stated) {
    Switch.Builder learned =
        Switch.newBuilder(stated)
            .setInsertMs(expectedMs(stated, OperationKind.INSERT))
            .setModifyMs(expectedMs(stated, OperationKind.MODIFY))
            .setDeleteMs(expectedMs(stated, OperationKind.DELETE));
    if (capacity != UNKNOWN) {
      learned.setRuleCapacity(Math.min(capacity, stated.getRuleCapacity().orElse(capacity)));
    }
    return learned.build();
  }
}
