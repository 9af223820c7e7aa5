package io.interlock.policy.multicast;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.records.multicast.Newcomer;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * The subscribers that have joined or moved, and whose rules no completed update has installed yet.
 */
final class SubscribersAwaitingRules {
  private static final String ROW = "newcomer/";
  private static final long DEFERRED = Long.MAX_VALUE;

  private final SortedMap<String, Long> firstTargets = new TreeMap<>();

  SubscribersAwaitingRules(SortedMap<String, SpecificRecord> rows) {
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Newcomer newcomer) {
        firstTargets.put(newcomer.getId(), newcomer.getTarget());
      }
    }
  }

  void add(String id, long firstTarget, PolicyEventContext context) {
    firstTargets.put(id, firstTarget);
    context.put(ROW + id, new Newcomer(id, firstTarget));
  }

  void remove(String id, PolicyEventContext context) {
    if (firstTargets.remove(id) != null) {
      context.remove(ROW + id);
    }
  }

  /** Leaves a subscriber out of the next targets, until it moves or is resumed. */
  void defer(String id, PolicyEventContext context) {
    add(id, DEFERRED, context);
  }

  boolean isDeferred(String id) {
    return firstTargets.getOrDefault(id, 0L) == DEFERRED;
  }

  void resumeDeferred(long firstTarget, PolicyEventContext context) {
    firstTargets.keySet().stream()
        .filter(this::isDeferred)
        .toList()
        .forEach(id -> add(id, firstTarget, context));
  }

  /** The subscribers whose rules were first sent in this target or an earlier one. */
  List<String> includedIn(long target) {
    return firstTargets.entrySet().stream()
        .filter(first -> first.getValue() <= target)
        .map(Map.Entry::getKey)
        .toList();
  }
}
