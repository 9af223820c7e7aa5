package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Finds loops in the fallback routes. It traces every destination, whether or not a flow uses the
 * route now, since the route must be free of loops when a failure needs it. A loop that a write
 * creates passes through the written switch, so tracing from there is enough.
 */
final class FallbackRouteLoopFinder {
  private final PacketTracer tracer;
  private final ProbePackets probes;

  FallbackRouteLoopFinder(PacketTracer tracer) {
    this.tracer = tracer;
    probes = new ProbePackets(tracer.network());
  }

  /**
   * Describes, by destination address, the loops met by packets that start at the switch and match
   * the entry. Empty unless the entry is a fallback rule.
   */
  SortedMap<Long, String> from(String switchId, TableEntry entry) {
    SortedMap<Long, String> loops = new TreeMap<>();
    int node = tracer.network().switchNumber(switchId);
    if (entry instanceof Rule rule
        && rule.getTable() == TableLayout.FALLBACK
        && node != Network.NONE) {
      for (PacketHeaders probe : probes.matching(rule.getMatch())) {
        for (TracedPath path : tracer.sendInTransit(node, probe)) {
          if (path.fate() == TracedPath.Fate.LOOPED) {
            loops.put(
                probe.get(Field.IPV4_DST),
                "the fallback loops on " + String.join("-", path.nodes()));
          }
        }
      }
    }
    return loops;
  }
}
