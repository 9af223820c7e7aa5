package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.FlowWalk.Crossing;
import io.interlock.dataplane.emulator.PacketWalk;
import io.interlock.records.OfferedFlow;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** Where the tables send one set of demands, and the loads that follow. */
final class Traffic {
  /** A flow's walk before and after a change. */
  record Move(int flow, FlowWalk before, FlowWalk after) {}

  /** What a change added to a link; negative if it took load away. */
  record Rise(long totalBps, long steeredBps) {
    Rise plus(Rise other) {
      return new Rise(totalBps + other.totalBps, steeredBps + other.steeredBps);
    }
  }

  /** What a change did to flows, and to links by their numbers. */
  record Shift(List<Move> moves, SortedMap<Integer, Rise> rises) {}

  private final PacketWalk walk;
  private final Probes probes;
  private final List<FlowWalk> walks = new ArrayList<>();
  private final WalkIndex index;
  private final long[] totalBps;
  private final long[] steeredBps;

  Traffic(List<OfferedFlow> flows, PacketWalk walk) {
    this.walk = walk;
    probes = new Probes(network());
    index = new WalkIndex(network().switchCount());
    totalBps = new long[network().linkCount()];
    steeredBps = new long[totalBps.length];
    for (OfferedFlow flow : flows) {
      int number = walks.size();
      FlowWalk walked = new FlowWalk(number, flow, probes.of(flow), walk);
      walks.add(walked);
      index.add(number, walked);
      load(walked, 1);
    }
  }

  Network network() {
    return walk.network();
  }

  List<FlowWalk> walks() {
    return walks;
  }

  long totalBps(int link) {
    return totalBps[link];
  }

  long steeredBps(int link) {
    return steeredBps[link];
  }

  /** The flows that writing or deleting the entries on a switch can affect. */
  SortedSet<Integer> affectedBy(String switchId, List<TableEntry> entries) {
    SortedSet<Integer> flows = new TreeSet<>();
    int node = network().switchNumber(switchId);
    if (node != Network.NONE) {
      entries.forEach(entry -> flows.addAll(index.affectedBy(node, entry)));
    }
    return flows;
  }

  /** Catches up with a change of the tables that affects only these flows. */
  Shift rewalk(Collection<Integer> flows) {
    Shift shift = new Shift(new ArrayList<>(), new TreeMap<>());
    for (int number : flows) {
      FlowWalk before = walks.get(number);
      FlowWalk after = new FlowWalk(number, before.flow(), probes.of(before.flow()), walk);
      walks.set(number, after);
      index.remove(number, before);
      index.add(number, after);
      load(before, -1);
      load(after, 1);
      note(before, -1, shift);
      note(after, 1, shift);
      shift.moves().add(new Move(number, before, after));
    }
    return shift;
  }

  private void load(FlowWalk flow, int sign) {
    for (Crossing crossing : flow.crossings) {
      totalBps[crossing.link()] += sign * crossing.totalBps();
      steeredBps[crossing.link()] += sign * crossing.steeredBps();
    }
  }

  private static void note(FlowWalk flow, int sign, Shift shift) {
    for (Crossing crossing : flow.crossings) {
      Rise rise = new Rise(sign * crossing.totalBps(), sign * crossing.steeredBps());
      shift.rises().merge(crossing.link(), rise, Rise::plus);
    }
  }
}
