package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.FlowTrace.LinkLoad;
import io.interlock.dataplane.emulator.PacketTracer;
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
final class TracedTraffic {
  /** A flow's trace before and after a change. */
  record FlowChange(int flow, FlowTrace before, FlowTrace after) {}

  /** What a change added to a link; negative if it took load away. */
  record LoadIncrease(long totalBps, long steeredBps) {
    LoadIncrease plus(LoadIncrease other) {
      return new LoadIncrease(totalBps + other.totalBps, steeredBps + other.steeredBps);
    }
  }

  /** What a change did to flows, and to links by their numbers. */
  record TrafficChange(List<FlowChange> flows, SortedMap<Integer, LoadIncrease> increases) {}

  private final PacketTracer tracer;
  private final ProbePackets probes;
  private final List<FlowTrace> traces = new ArrayList<>();
  private final AffectedFlowIndex index;
  private final long[] totalBps;
  private final long[] steeredBps;

  TracedTraffic(List<OfferedFlow> flows, PacketTracer tracer) {
    this.tracer = tracer;
    probes = new ProbePackets(network());
    index = new AffectedFlowIndex(network().switchCount());
    totalBps = new long[network().linkCount()];
    steeredBps = new long[totalBps.length];
    for (OfferedFlow flow : flows) {
      int number = traces.size();
      FlowTrace trace = new FlowTrace(number, flow, probes.of(flow), tracer);
      traces.add(trace);
      index.add(number, trace);
      addLoad(trace, 1);
    }
  }

  Network network() {
    return tracer.network();
  }

  List<FlowTrace> traces() {
    return traces;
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

  /** Traces these flows again after a change of the tables, and returns what changed. */
  TrafficChange retrace(Collection<Integer> flows) {
    TrafficChange change = new TrafficChange(new ArrayList<>(), new TreeMap<>());
    for (int number : flows) {
      FlowTrace before = traces.get(number);
      FlowTrace after = new FlowTrace(number, before.flow(), probes.of(before.flow()), tracer);
      traces.set(number, after);
      index.remove(number, before);
      index.add(number, after);
      addLoad(before, -1);
      addLoad(after, 1);
      addIncreases(before, -1, change);
      addIncreases(after, 1, change);
      change.flows().add(new FlowChange(number, before, after));
    }
    return change;
  }

  private void addLoad(FlowTrace flow, int sign) {
    for (LinkLoad linkLoad : flow.linkLoads) {
      totalBps[linkLoad.link()] += sign * linkLoad.totalBps();
      steeredBps[linkLoad.link()] += sign * linkLoad.steeredBps();
    }
  }

  private static void addIncreases(FlowTrace flow, int sign, TrafficChange change) {
    for (LinkLoad linkLoad : flow.linkLoads) {
      LoadIncrease increase =
          new LoadIncrease(sign * linkLoad.totalBps(), sign * linkLoad.steeredBps());
      change.increases().merge(linkLoad.link(), increase, LoadIncrease::plus);
    }
  }
}
