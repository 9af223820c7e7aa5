package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedProbes.Probe;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Finds the probes whose paths a table entry may change, in time proportional to their number. A
 * probe is filed under each switch that it passes, by the one header that routing looks at there.
 */
final class ProbeIndex {
  /** What the value of a key is. */
  enum Kind {
    /** The tag of a packet that is looked up in the transit table. */
    TAG,
    /** The destination of any other packet, if it came from the edge port. */
    FROM_EDGE,
    /** The same, if it came from another switch. */
    FROM_NEIGHBOUR,
    GROUP,
    METER;

    static Kind ofPort(Network network, int node, long inPort) {
      return inPort == network.node(node).getEdgePort().orElse(0) ? FROM_EDGE : FROM_NEIGHBOUR;
    }
  }

  private static final long ANY_VALUE = 0xFFFF_FFFFL;
  private static final int KIND_SHIFT = Integer.SIZE;
  private static final int NODE_SHIFT = KIND_SHIFT + 3;

  private final Network network;
  private final List<NavigableMap<Long, List<Probe>>> bySwitch;

  ProbeIndex(Network network) {
    this.network = network;
    bySwitch =
        Stream.<NavigableMap<Long, List<Probe>>>generate(TreeMap::new)
            .limit(network.switchCount())
            .toList();
  }

  @SuppressWarnings("EnumOrdinal") // Keys are never stored.
  static long key(int node, Kind kind, long value) {
    return (long) node << NODE_SHIFT | (long) kind.ordinal() << KIND_SHIFT | value;
  }

  static boolean isSetByHosts(Field field) {
    return field != Field.IN_PORT && field != Field.TAG && field != Field.METADATA;
  }

  /** Files the probe under the keys of its new trace, in place of those that it had. */
  void refile(Probe probe, long[] before, long[] after) {
    // A write mostly changes the end of a path, so the keys that both begin with are left alone.
    int first = Arrays.mismatch(before, after);
    for (int at = first; first >= 0 && at < before.length; at++) {
      keysAt(before[at])
          .computeIfPresent(
              before[at],
              (key, probes) -> probes.remove(probe) && probes.isEmpty() ? null : probes);
    }
    for (int at = first; first >= 0 && at < after.length; at++) {
      keysAt(after[at]).computeIfAbsent(after[at], key -> new ArrayList<>(1)).add(probe);
    }
  }

  /** Adds the probes that writing or deleting the entry on a switch may affect. */
  void addAffected(int node, TableEntry entry, Set<Probe> affected) {
    if (entry instanceof Group group) {
      addAll(node, Kind.GROUP, group.getId(), ANY_VALUE, affected::add);
    } else if (entry instanceof Meter meter) {
      addAll(node, Kind.METER, meter.getId(), ANY_VALUE, affected::add);
    } else if (entry instanceof Rule rule) {
      addAffected(node, rule, affected);
    }
  }

  private void addAffected(int node, Rule rule, Set<Probe> affected) {
    PacketHeaders value = PacketHeaders.matching(rule.getMatch());
    PacketHeaders mask = PacketHeaders.maskOf(rule.getMatch());
    Consumer<Probe> ifMatching =
        probe -> {
          if (probe.mayMatch(rule)) {
            affected.add(probe);
          }
        };
    if (rule.getTable() == TableLayout.TRANSIT) {
      // No tag has bits beyond its field, so those count as tested.
      long tagMask = mask.get(Field.TAG) | ~FieldMatches.fullMask(Field.TAG);
      addAll(node, Kind.TAG, value.get(Field.TAG), tagMask, ifMatching);
      if (value.get(Field.TAG) != 0) {
        return;
      }
    }
    boolean onePort = mask.get(Field.IN_PORT) == FieldMatches.fullMask(Field.IN_PORT);
    for (Kind kind : List.of(Kind.FROM_EDGE, Kind.FROM_NEIGHBOUR)) {
      if (!onePort || kind == Kind.ofPort(network, node, value.get(Field.IN_PORT))) {
        addAll(node, kind, value.get(Field.IPV4_DST), mask.get(Field.IPV4_DST), ifMatching);
      }
    }
  }

  /** Every value that passes a masked test lies between the lowest and the highest that do. */
  private void addAll(int node, Kind kind, long value, long mask, Consumer<Probe> sink) {
    long lowest = key(node, kind, value & ANY_VALUE);
    bySwitch
        .get(node)
        .subMap(lowest, true, lowest | (~mask & ANY_VALUE), true)
        .values()
        .forEach(probes -> probes.forEach(sink));
  }

  private NavigableMap<Long, List<Probe>> keysAt(long key) {
    return bySwitch.get((int) (key >> NODE_SHIFT));
  }
}
