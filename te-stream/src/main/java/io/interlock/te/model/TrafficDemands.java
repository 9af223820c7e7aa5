package io.interlock.te.model;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/** The demands of one interval as arrays, with flows numbered in the order given. */
public final class TrafficDemands {
  private final List<FlowDemand> flows;
  private final IntPredicate withheld;
  private final int[] sources;
  private final int[] destinations;
  private final double[] demandsMbps;
  private final int[][] routableBySource;
  private final int[] routable;

  public TrafficDemands(RoutingGraph graph, List<FlowDemand> flows) {
    this(graph, flows, flow -> false);
  }

  /**
   * @param withheld the flows that are to get no tunnel, and so do not count as routable
   */
  public TrafficDemands(RoutingGraph graph, List<FlowDemand> flows, IntPredicate withheld) {
    this.flows = flows;
    this.withheld = withheld;
    sources = new int[flows.size()];
    destinations = new int[flows.size()];
    demandsMbps = new double[flows.size()];
    IntList[] flowsBySource = IntList.array(graph.switchCount());
    for (int flow = 0; flow < sources.length; flow++) {
      FlowDemand demand = flows.get(flow);
      sources[flow] = graph.network().switchNumber(demand.getSrc());
      destinations[flow] = graph.network().switchNumber(demand.getDst());
      demandsMbps[flow] = FlowRates.demandMbps(demand);
      boolean known = sources[flow] != Network.NONE && destinations[flow] != Network.NONE;
      if (known && demandsMbps[flow] > 0 && !withheld.test(flow)) {
        flowsBySource[sources[flow]].add(flow);
      }
    }
    routableBySource = new int[flowsBySource.length][];
    AllowedPathTree tree = graph.newPathTree();
    IntList all = new IntList();
    for (int source = 0; source < flowsBySource.length; source++) {
      int first = all.size();
      if (flowsBySource[source].size() > 0) {
        tree.compute(source, graph.latencies());
      }
      for (int flow : flowsBySource[source].toArray()) {
        if (tree.reaches(destinations[flow])) {
          all.add(flow);
        }
      }
      routableBySource[source] = all.toArray(first);
    }
    routable = all.toArray();
  }

  public int count() {
    return sources.length;
  }

  public FlowDemand flow(int flow) {
    return flows.get(flow);
  }

  public boolean isWithheld(int flow) {
    return withheld.test(flow);
  }

  public int source(int flow) {
    return sources[flow];
  }

  public int destination(int flow) {
    return destinations[flow];
  }

  public double demandMbps(int flow) {
    return demandsMbps[flow];
  }

  /**
   * The flows that have demand and a path, grouped by source. The caller must not change the array.
   */
  public int[] routable() {
    return routable;
  }

  /** The routable flows that enter at one switch. The caller must not change the array. */
  public int[] routableFrom(int source) {
    return routableBySource[source];
  }

  /** These flows by falling demand, and otherwise in the order given. */
  public int[] largestFirst(int[] subset) {
    double[] keys = new double[subset.length];
    Arrays.setAll(keys, index -> -demandsMbps[subset[index]]);
    return Arrays.stream(IndexSort.ascending(keys)).map(index -> subset[index]).toArray();
  }

  /** A routing in which no flow has a path yet. */
  public MultipathRoute[] unrouted() {
    MultipathRoute[] routes = new MultipathRoute[count()];
    Arrays.fill(routes, MultipathRoute.NONE);
    return routes;
  }
}
