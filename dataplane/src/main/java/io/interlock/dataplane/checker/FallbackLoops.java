package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.Journey;
import io.interlock.dataplane.emulator.Packet;
import io.interlock.dataplane.emulator.PacketWalk;
import io.interlock.records.Field;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Follows the fallback for each destination, whether or not any flow is on it: it has to be free of
 * loops at the moment that it is needed. A loop that a write makes passes through the written
 * switch.
 */
final class FallbackLoops {
  private final PacketWalk walk;
  private final Probes probes;

  FallbackLoops(PacketWalk walk) {
    this.walk = walk;
    probes = new Probes(walk.network());
  }

  /** The loops that packets which the entry matches fall into from a switch, by destination. */
  SortedMap<Long, String> from(String switchId, TableEntry entry) {
    SortedMap<Long, String> loops = new TreeMap<>();
    int node = walk.network().switchNumber(switchId);
    if (entry instanceof Rule rule
        && rule.getTable() == TableLayout.FALLBACK
        && node != Network.NONE) {
      for (Packet probe : probes.matching(rule.getMatch())) {
        for (Journey journey : walk.sendInTransit(node, probe)) {
          if (journey.fate() == Journey.Fate.LOOPED) {
            loops.put(
                probe.get(Field.IPV4_DST),
                "the fallback loops on " + String.join("-", journey.nodes()));
          }
        }
      }
    }
    return loops;
  }
}
