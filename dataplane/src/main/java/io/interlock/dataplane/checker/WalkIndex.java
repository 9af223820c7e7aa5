package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.FlowWalk.Lookup;
import io.interlock.dataplane.checker.FlowWalk.Use;
import io.interlock.dataplane.emulator.Packet;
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

/** Finds the flows whose walks an entry can change, in time that follows their number. */
final class WalkIndex {
  /** Routing uses a few masks on a switch. Access lists use many, and each index costs upkeep. */
  private static final int MAX_MASKS = 8;

  /** The lookups on one switch, indexed on demand for the masks of the rules written there. */
  private static final class Lookups {
    final Set<Lookup> all = new HashSet<>();
    final Map<Packet, Map<Packet, Set<Lookup>>> byMask = new LinkedHashMap<>(16, 0.75f, true);

    Set<Lookup> matching(Rule rule) {
      Packet mask = Packet.maskOf(rule.getMatch());
      Map<Packet, Set<Lookup>> byValue = byMask.get(mask);
      if (byValue == null) {
        if (byMask.size() == MAX_MASKS) {
          byMask.remove(byMask.keySet().iterator().next());
        }
        byValue = new HashMap<>();
        for (Lookup lookup : all) {
          link(byValue, lookup.packet().masked(mask), lookup);
        }
        byMask.put(mask, byValue);
      }
      return byValue.getOrDefault(Packet.matching(rule.getMatch()), Set.of());
    }
  }

  private final List<Lookups> lookups;
  private final Map<Use, Set<Integer>> users = new HashMap<>();

  WalkIndex(int switchCount) {
    lookups = Stream.generate(Lookups::new).limit(switchCount).toList();
  }

  void add(int flow, FlowWalk walk) {
    for (Lookup lookup : walk.lookups) {
      Lookups here = lookups.get(lookup.node());
      here.all.add(lookup);
      here.byMask.forEach((mask, byValue) -> link(byValue, lookup.packet().masked(mask), lookup));
    }
    for (Use use : walk.uses) {
      link(users, use, flow);
    }
  }

  void remove(int flow, FlowWalk walk) {
    for (Lookup lookup : walk.lookups) {
      Lookups here = lookups.get(lookup.node());
      here.all.remove(lookup);
      here.byMask.forEach((mask, byValue) -> unlink(byValue, lookup.packet().masked(mask), lookup));
    }
    for (Use use : walk.uses) {
      unlink(users, use, flow);
    }
  }

  /** The flows that writing or deleting the entry on a switch can affect. */
  SortedSet<Integer> affectedBy(int node, TableEntry entry) {
    if (entry instanceof Group group) {
      return new TreeSet<>(users.getOrDefault(new Use(node, true, group.getId()), Set.of()));
    }
    if (entry instanceof Meter meter) {
      return new TreeSet<>(users.getOrDefault(new Use(node, false, meter.getId()), Set.of()));
    }
    Rule rule = (Rule) entry;
    SortedSet<Integer> flows = new TreeSet<>();
    for (Lookup lookup : lookups.get(node).matching(rule)) {
      if (lookup.firstTable() <= rule.getTable() && rule.getTable() <= lookup.lastTable()) {
        flows.add(lookup.flow());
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
