package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedProbes.Probe;
import io.interlock.dataplane.checker.TracedProbes.Retraced;
import io.interlock.records.Link;
import io.interlock.records.OfferedFlow;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Where the tables send one set of demands, and the link loads that follow. */
final class TracedTraffic {
  private static final int NO_FLOW = -1;

  /** A flow's trace before and after a change. */
  record FlowChange(int flow, FlowTrace before, FlowTrace after) {}

  /**
   * What a change did to flows and links.
   *
   * @param increasesBps by link number; negative where it took load away
   */
  record TrafficChange(List<FlowChange> flows, SortedMap<Integer, Long> increasesBps) {}

  private final List<OfferedFlow> flows;
  private final TracedProbes probes;
  private final Probe[] probeOfFlow;
  private final long[] loadsBps;

  /** By a probe's number its first flow, and by flow the next that has the same probe. */
  private final int[] firstFlows;

  private final int[] nextFlows;

  TracedTraffic(List<OfferedFlow> flows, TracedProbes probes) {
    this.flows = flows;
    this.probes = probes;
    probeOfFlow = flows.stream().map(probes::of).toArray(Probe[]::new);
    loadsBps = new long[network().linkCount()];
    firstFlows = new int[probeNumbers().length()];
    nextFlows = new int[probeOfFlow.length];
    Arrays.fill(firstFlows, NO_FLOW);
    for (int flow = 0; flow < probeOfFlow.length; flow++) {
      nextFlows[flow] = firstFlows[probeOfFlow[flow].number];
      firstFlows[probeOfFlow[flow].number] = flow;
      ProbeTrace trace = probeOfFlow[flow].trace();
      double demandMbps = flows.get(flow).getDemandMbps();
      for (int crossing = 0; crossing < trace.crossings(); crossing++) {
        loadsBps[trace.link(crossing)] += trace.loadBps(crossing, demandMbps);
      }
    }
  }

  TracedProbes probes() {
    return probes;
  }

  BitSet probeNumbers() {
    BitSet numbers = new BitSet();
    Arrays.stream(probeOfFlow).forEach(probe -> numbers.set(probe.number));
    return numbers;
  }

  Network network() {
    return probes.tracer().network();
  }

  /** Every flow's trace as it is now. */
  List<FlowTrace> traces() {
    return IntStream.range(0, probeOfFlow.length)
        .mapToObj(flow -> new FlowTrace(flows.get(flow), probeOfFlow[flow].trace()))
        .toList();
  }

  /** The load between a link's two switches. The link may be that of another view. */
  long loadBps(Link link) {
    int number = network().linkNumber(link.getFrom(), link.getTo());
    return number == Network.NONE ? 0 : loadsBps[number];
  }

  /** Catches up with the probes, once for each time that they have followed a change. */
  TrafficChange catchUp(List<Retraced> retraced) {
    TrafficChange change = new TrafficChange(new ArrayList<>(), new TreeMap<>());
    for (Retraced one : retraced) {
      int number = one.probe().number;
      int flow = number < firstFlows.length ? firstFlows[number] : NO_FLOW;
      for (; flow != NO_FLOW; flow = nextFlows[flow]) {
        OfferedFlow offered = flows.get(flow);
        addLoad(one.before(), -1, offered.getDemandMbps(), change);
        addLoad(one.probe().trace(), 1, offered.getDemandMbps(), change);
        change
            .flows()
            .add(
                new FlowChange(
                    flow,
                    new FlowTrace(offered, one.before()),
                    new FlowTrace(offered, one.probe().trace())));
      }
    }
    change.flows().sort(Comparator.comparingInt(FlowChange::flow));
    return change;
  }

  private void addLoad(ProbeTrace trace, int sign, double demandMbps, TrafficChange change) {
    for (int crossing = 0; crossing < trace.crossings(); crossing++) {
      long bps = sign * trace.loadBps(crossing, demandMbps);
      loadsBps[trace.link(crossing)] += bps;
      change.increasesBps().merge(trace.link(crossing), bps, Long::sum);
    }
  }
}
