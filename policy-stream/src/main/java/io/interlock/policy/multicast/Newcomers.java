package io.interlock.policy.multicast;

import io.interlock.policy.part.Turn;
import io.interlock.records.multicast.Newcomer;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * The subscribers that have joined or moved, and whose rules no completed update has installed yet.
 */
final class Newcomers {
  private static final String ROW = "newcomer/";

  private final SortedMap<String, Long> firstTargets = new TreeMap<>();

  Newcomers(SortedMap<String, SpecificRecord> rows) {
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Newcomer newcomer) {
        firstTargets.put(newcomer.getId(), newcomer.getTarget());
      }
    }
  }

  void add(String id, long firstTarget, Turn turn) {
    firstTargets.put(id, firstTarget);
    turn.put(ROW + id, new Newcomer(id, firstTarget));
  }

  void remove(String id, Turn turn) {
    if (firstTargets.remove(id) != null) {
      turn.remove(ROW + id);
    }
  }

  /** The subscribers whose rules were first sent in this target or an earlier one. */
  List<String> in(long target) {
    return firstTargets.entrySet().stream()
        .filter(first -> first.getValue() <= target)
        .map(Map.Entry::getKey)
        .toList();
  }
}
