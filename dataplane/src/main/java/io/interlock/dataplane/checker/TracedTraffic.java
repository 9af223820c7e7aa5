package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.Link;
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
import java.util.function.Function;

/** Where the tables send one set of demands, and the link loads that follow. */
final class TracedTraffic {
  /** A flow's trace before and after a change. */
  record FlowChange(int flow, FlowTrace before, FlowTrace after) {}

  /**
   * What a change did to flows and links.
   *
   * @param increasesBps by link number; negative where it took load away
   */
  record TrafficChange(List<FlowChange> flows, SortedMap<Integer, Long> increasesBps) {}

  private final PacketTracer tracer;
  private final Function<OfferedFlow, List<PacketHeaders>> probes;
  private final List<FlowTrace> traces = new ArrayList<>();
  private final AffectedFlowIndex index;
  private final long[] loadsBps;

  /** Flows whose packets are addressed to their destinations' prefixes. */
  static TracedTraffic of(List<OfferedFlow> flows, PacketTracer tracer) {
    return new TracedTraffic(flows, tracer, new ProbePackets(tracer.network())::of);
  }

  TracedTraffic(
      List<OfferedFlow> flows,
      PacketTracer tracer,
      Function<OfferedFlow, List<PacketHeaders>> probes) {
    this.tracer = tracer;
    this.probes = probes;
    index = new AffectedFlowIndex(network().switchCount());
    loadsBps = new long[network().linkCount()];
    for (OfferedFlow flow : flows) {
      int number = traces.size();
      FlowTrace trace = new FlowTrace(number, flow, probes.apply(flow), tracer);
      traces.add(trace);
      index.add(number, trace);
      trace.crossings.forEach(crossing -> loadsBps[crossing.link()] += crossing.bps());
    }
  }

  PacketTracer tracer() {
    return tracer;
  }

  Network network() {
    return tracer.network();
  }

  List<FlowTrace> traces() {
    return traces;
  }

  /** The load between a link's two switches. The link may be that of another view. */
  long loadBps(Link link) {
    int number = network().linkNumber(link.getFrom(), link.getTo());
    return number == Network.NONE ? 0 : loadsBps[number];
  }

  /** The flows that writing or deleting the entries on a switch can affect. */
  SortedSet<Integer> affectedBy(String switchId, List<TableEntry> entries) {
    SortedSet<Integer> flows = new TreeSet<>();
    int node = network().switchNumber(switchId);
    if (node != Network.NONE && !traces.isEmpty()) {
      entries.forEach(entry -> flows.addAll(index.affectedBy(node, entry)));
    }
    return flows;
  }

  /** Catches up with a change of the tables that affects only these flows. */
  TrafficChange retrace(Collection<Integer> flows) {
    TrafficChange change = new TrafficChange(new ArrayList<>(), new TreeMap<>());
    for (int number : flows) {
      FlowTrace before = traces.get(number);
      FlowTrace after = new FlowTrace(number, before.flow(), probes.apply(before.flow()), tracer);
      traces.set(number, after);
      index.remove(number, before);
      index.add(number, after);
      addLoad(before, -1, change);
      addLoad(after, 1, change);
      change.flows().add(new FlowChange(number, before, after));
    }
    return change;
  }

  private void addLoad(FlowTrace flow, int sign, TrafficChange change) {
    for (FlowTrace.LinkCrossing crossing : flow.crossings) {
      loadsBps[crossing.link()] += sign * crossing.bps();
      change.increasesBps().merge(crossing.link(), sign * crossing.bps(), Long::sum);
    }
  }
}
