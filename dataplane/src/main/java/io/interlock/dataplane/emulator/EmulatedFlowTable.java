package io.interlock.dataplane.emulator;

import io.interlock.records.Rule;
import io.interlock.schemas.table.TableEntries;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One table of rules, searched as in "Packet Classification using Tuple Space Search" (Srinivasan,
 * Suri and Varghese): a lookup costs one hash probe for each distinct mask, however many rules
 * share it.
 */
final class EmulatedFlowTable {
  private final Map<PacketHeaders, Map<PacketHeaders, List<Rule>>> byMaskAndValue =
      new LinkedHashMap<>();
  private int size;

  int size() {
    return size;
  }

  /** Adds a rule whose identity the table does not hold. */
  void add(Rule rule) {
    byMaskAndValue
        .computeIfAbsent(PacketHeaders.maskOf(rule.getMatch()), unused -> new HashMap<>())
        .computeIfAbsent(PacketHeaders.matching(rule.getMatch()), unused -> new ArrayList<>(1))
        .add(rule);
    size++;
  }

  /** Removes a rule that the table holds. */
  void remove(Rule rule) {
    byMaskAndValue.computeIfPresent(
        PacketHeaders.maskOf(rule.getMatch()),
        (mask, byValue) -> {
          byValue.computeIfPresent(
              PacketHeaders.matching(rule.getMatch()),
              (value, rules) -> {
                rules.removeIf(held -> held.getPriority() == rule.getPriority());
                return rules.isEmpty() ? null : rules;
              });
          return byValue.isEmpty() ? null : byValue;
        });
    size--;
  }

  @Nullable Rule lookup(PacketHeaders packet) {
    if (size == 0) {
      return null;
    }
    Rule best = null;
    for (Map.Entry<PacketHeaders, Map<PacketHeaders, List<Rule>>> tuple :
        byMaskAndValue.entrySet()) {
      for (Rule rule : tuple.getValue().getOrDefault(packet.masked(tuple.getKey()), List.of())) {
        if (best == null || beats(rule, best)) {
          best = rule;
        }
      }
    }
    return best;
  }

  /** OpenFlow leaves ties undefined. Here they must not depend on the order of insertion. */
  private static boolean beats(Rule rule, Rule other) {
    if (rule.getPriority() != other.getPriority()) {
      return rule.getPriority() > other.getPriority();
    }
    return TableEntries.identity(rule).compareTo(TableEntries.identity(other)) < 0;
  }
}
