package io.interlock.te.model;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.Flows;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import java.util.Arrays;
import java.util.List;

/** The flows of one interval, numbered in the order given. */
public final class Traffic {
  private final List<FlowDemand> flows;
  private final int[] sources;
  private final int[] destinations;
  private final double[] demandsMbps;
  private final int[][] routableBySource;
  private final int[] routable;

  public Traffic(Graph graph, List<FlowDemand> flows) {
    this.flows = flows;
    sources = new int[flows.size()];
    destinations = new int[flows.size()];
    demandsMbps = new double[flows.size()];
    IntList[] wanting = IntList.array(graph.switchCount());
    for (int flow = 0; flow < sources.length; flow++) {
      FlowDemand demand = flows.get(flow);
      sources[flow] = graph.network().switchNumber(demand.getSrc());
      destinations[flow] = graph.network().switchNumber(demand.getDst());
      demandsMbps[flow] = Flows.demandMbps(demand);
      boolean known = sources[flow] != Network.NONE && destinations[flow] != Network.NONE;
      if (known && demandsMbps[flow] > 0) {
        wanting[sources[flow]].add(flow);
      }
    }
    routableBySource = new int[wanting.length][];
    ShortestPathTree tree = graph.newPathTree();
    IntList all = new IntList();
    for (int source = 0; source < wanting.length; source++) {
      int first = all.size();
      if (wanting[source].size() > 0) {
        tree.compute(source, graph.latencies());
      }
      for (int flow : wanting[source].toArray()) {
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

  public int source(int flow) {
    return sources[flow];
  }

  public int destination(int flow) {
    return destinations[flow];
  }

  public double demandMbps(int flow) {
    return demandsMbps[flow];
  }

  /** The flows that want something and have a path, source by source. Only to be read. */
  public int[] routable() {
    return routable;
  }

  /** Those of them that enter at one switch. Only to be read. */
  public int[] routableFrom(int source) {
    return routableBySource[source];
  }

  /** These flows by falling demand, and otherwise in the order given. */
  public int[] largestFirst(int[] some) {
    double[] keys = new double[some.length];
    Arrays.setAll(keys, index -> -demandsMbps[some[index]]);
    return Arrays.stream(Order.ascending(keys)).map(index -> some[index]).toArray();
  }

  /** A routing in which no flow has a path yet. */
  public Route[] unrouted() {
    Route[] routes = new Route[count()];
    Arrays.fill(routes, Route.NONE);
    return routes;
  }
}
