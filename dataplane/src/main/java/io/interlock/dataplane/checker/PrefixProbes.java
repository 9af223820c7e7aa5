package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.Rule;
import io.interlock.records.TableChange;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Traces the packets that no listed flow stands for: one for each prefix of the network that a
 * fallback or ingress rule matches. Whatever harm a write does to them is done to packets that
 * reach the written switch, so tracing from there is enough.
 */
final class PrefixProbes {
  /** Where the packets for one address go, and the switch that they are meant for. */
  record Outcome(long address, String home, List<TracedPath> paths) {
    boolean arrives() {
      return paths.stream()
          .allMatch(
              path -> path.fate() == TracedPath.Fate.DELIVERED && path.lastSwitch().equals(home));
    }

    Optional<TracedPath> atWrongSite() {
      return paths.stream()
          .filter(
              path -> path.fate() == TracedPath.Fate.DELIVERED && !path.lastSwitch().equals(home))
          .findFirst();
    }

    Optional<TracedPath> loop() {
      return paths.stream().filter(path -> path.fate() == TracedPath.Fate.LOOPED).findFirst();
    }
  }

  /** The outcome for one address before and after a write. */
  record Change(Outcome before, Outcome after) {}

  private final PacketTracer tracer;
  private final ProbePackets probes;

  PrefixProbes(PacketTracer tracer) {
    this.tracer = tracer;
    probes = new ProbePackets(tracer.network());
  }

  /** The present outcomes for the packets that the write's rule matches. */
  List<Outcome> trace(TableChange write) {
    int node = tracer.network().switchNumber(write.getSwitchId());
    if (node == Network.NONE
        || !(write.getWrite().entry() instanceof Rule rule)
        || rule.getTable() < TableLayout.INGRESS) {
      return List.of();
    }
    Map<PacketHeaders, String> packets = probes.matching(rule.getMatch());
    boolean fallback = rule.getTable() == TableLayout.FALLBACK;
    // An ingress rule for a single prefix is its own flow's, which is traced as such.
    if (!fallback && packets.size() < 2) {
      return List.of();
    }
    List<Outcome> outcomes = new ArrayList<>();
    packets.forEach(
        (packet, home) ->
            outcomes.add(
                new Outcome(
                    packet.get(Field.IPV4_DST),
                    home,
                    fallback
                        ? tracer.sendInTransit(node, packet)
                        : tracer.send(write.getSwitchId(), packet))));
    return outcomes;
  }

  /** By address, what the write has done since these outcomes were traced. */
  SortedMap<Long, Change> changesSince(List<Outcome> before, TableChange write) {
    List<Outcome> after = before.isEmpty() ? List.of() : trace(write);
    SortedMap<Long, Change> changes = new TreeMap<>();
    for (int at = 0; at < before.size(); at++) {
      changes.put(before.get(at).address(), new Change(before.get(at), after.get(at)));
    }
    return changes;
  }
}
