package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.FlowTrace.GroupOrMeterUse;
import io.interlock.dataplane.checker.FlowTrace.TableLookup;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Finds the flows whose paths a table entry can change, in time proportional to their number. */
final class AffectedFlowIndex {
  /** Routing uses a few masks on a switch. Access lists use many, and each index costs upkeep. */
  private static final int MAX_MASKS = 8;

  /** The lookups on one switch, indexed on demand for the masks of the rules written there. */
  private static final class SwitchLookups {
    final Set<TableLookup> all = new HashSet<>();
    final Map<PacketHeaders, Map<PacketHeaders, Set<TableLookup>>> byMask =
        new LinkedHashMap<>(16, 0.75f, true);

    Set<TableLookup> matching(Rule rule) {
      PacketHeaders mask = PacketHeaders.maskOf(rule.getMatch());
      Map<PacketHeaders, Set<TableLookup>> byValue = byMask.get(mask);
      if (byValue == null) {
        if (byMask.size() == MAX_MASKS) {
          byMask.remove(byMask.keySet().iterator().next());
        }
        byValue = new HashMap<>();
        for (TableLookup lookup : all) {
          link(byValue, lookup.packet().masked(mask), lookup);
        }
        byMask.put(mask, byValue);
      }
      return byValue.getOrDefault(PacketHeaders.matching(rule.getMatch()), Set.of());
    }
  }

  private final List<SwitchLookups> lookups;
  private final Map<GroupOrMeterUse, Set<Integer>> users = new HashMap<>();

  AffectedFlowIndex(int switchCount) {
    lookups = Stream.generate(SwitchLookups::new).limit(switchCount).toList();
  }

  void add(int flow, FlowTrace trace) {
    for (TableLookup lookup : trace.lookups) {
      SwitchLookups here = lookups.get(lookup.node());
      here.all.add(lookup);
      here.byMask.forEach((mask, byValue) -> link(byValue, lookup.packet().masked(mask), lookup));
    }
    for (GroupOrMeterUse use : trace.uses) {
      link(users, use, flow);
    }
  }

  void remove(int flow, FlowTrace trace) {
    for (TableLookup lookup : trace.lookups) {
      SwitchLookups here = lookups.get(lookup.node());
      here.all.remove(lookup);
      here.byMask.forEach((mask, byValue) -> unlink(byValue, lookup.packet().masked(mask), lookup));
    }
    for (GroupOrMeterUse use : trace.uses) {
      unlink(users, use, flow);
    }
  }

  /** The flows that writing or deleting the entry on a switch can affect. */
  SortedSet<Integer> affectedBy(int node, TableEntry entry) {
    SortedSet<Integer> flows = new TreeSet<>();
    if (entry instanceof Group group) {
      flows.addAll(users.getOrDefault(new GroupOrMeterUse(node, true, group.getId()), Set.of()));
    } else if (entry instanceof Meter meter) {
      flows.addAll(users.getOrDefault(new GroupOrMeterUse(node, false, meter.getId()), Set.of()));
    } else if (entry instanceof Rule rule) {
      for (TableLookup lookup : lookups.get(node).matching(rule)) {
        if (lookup.firstTable() <= rule.getTable() && rule.getTable() <= lookup.lastTable()) {
          flows.add(lookup.flow());
        }
      }
    }
    return flows;
  }

  private static <K, V> void link(Map<K, Set<V>> index, K key, V value) {
    index.computeIfAbsent(key, unused -> new HashSet<>(2)).add(value);
  }

  private static <K, V> void unlink(Map<K, Set<V>> index, K key, V value) {
    index.computeIfPresent(
        key, (unused, values) -> values.remove(value) && values.isEmpty() ? null : values);
  }
}
