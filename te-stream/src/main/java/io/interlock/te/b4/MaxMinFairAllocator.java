package io.interlock.te.b4;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import io.interlock.te.model.TunnelTableFitter;
import java.util.Arrays;

/**
 * Max-min fair allocation, after Jain and others, "B4: Experience with a Globally-Deployed Software
 * Defined WAN".
 *
 * <p>Every flow starts on its shortest path, and all rates grow together as a common fair share
 * rises. When a link fills, the flows that cross it continue on the shortest path over the
 * remaining links. A flow stops when its demand is met, no path is left, or it reaches the path
 * limit. The splits are then quantized, and the rates are computed again for those fixed splits.
 */
public final class MaxMinFairAllocator {
  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final FlowBandwidthFunctions functions;

  public MaxMinFairAllocator(RoutingGraph graph, TrafficDemands traffic) {
    this.graph = graph;
    this.traffic = traffic;
    functions = new FlowBandwidthFunctions(traffic);
  }

  /** Paths and rates that fit the links and the tables. */
  public MultipathRoute[] allocate(PathSplitLimits limits) {
    MultipathRoute[] routes = findTunnels(limits.maxPaths());
    MultipathRoute[] splits =
        limits.quantized()
            ? new PathSplitQuantizer(this, graph, traffic, limits.quanta()).quantize(routes)
            : routes;
    MultipathRoute[] installable = TunnelTableFitter.fit(graph, splits);
    return Arrays.equals(installable, routes) ? routes : withFairRates(installable);
  }

  /** The max-min fair rates for these routes' splits. A flow stops when any of its links fills. */
  public MultipathRoute[] withFairRates(MultipathRoute[] routes) {
    return withFairRates(routes, graph.capacitiesMbps());
  }

  /** The max-min fair rates for these routes' splits, within the given link capacities. */
  public MultipathRoute[] withFairRates(MultipathRoute[] routes, double[] capacitiesMbps) {
    double[] ratesMbps = fairRatesMbps(routes, capacitiesMbps);
    MultipathRoute[] limited = new MultipathRoute[routes.length];
    Arrays.setAll(limited, flow -> routes[flow].scaledTo(ratesMbps[flow]));
    return limited;
  }

  double[] fairRatesMbps(MultipathRoute[] routes, double[] capacitiesMbps) {
    MaxMinWaterFilling filling = new MaxMinWaterFilling(capacitiesMbps, functions);
    double[] ratesMbps = new double[routes.length];
    for (int flow : traffic.routable()) {
      if (routes[flow].size() > 0) {
        filling.growOn(flow, routes[flow].scaledTo(1));
        ratesMbps[flow] = traffic.demandMbps(flow);
      }
    }
    for (int[] stopped = filling.raiseUntilLinkFills();
        stopped.length > 0;
        stopped = filling.raiseUntilLinkFills()) {
      for (int flow : stopped) {
        ratesMbps[flow] = filling.rateMbps(flow);
      }
    }
    return ratesMbps;
  }

  private MultipathRoute[] findTunnels(int maxPaths) {
    MaxMinWaterFilling filling = new MaxMinWaterFilling(graph.capacitiesMbps(), functions);
    MultipathRoute[] routes = traffic.unrouted();
    int[][] growingPaths = new int[routes.length][];
    double[] costs = graph.latencies().clone();
    AllowedPathTree tree = graph.newPathTree();
    for (int[] waiting = traffic.routable(); waiting.length > 0; ) {
      int treeSource = -1;
      for (int flow : waiting) {
        if (routes[flow].size() >= maxPaths) {
          continue;
        }
        if (traffic.source(flow) != treeSource) {
          treeSource = traffic.source(flow);
          tree.compute(treeSource, costs);
        }
        if (tree.reaches(traffic.destination(flow))) {
          growingPaths[flow] = tree.path(traffic.destination(flow));
          filling.growOn(flow, MultipathRoute.of(growingPaths[flow], 1));
        }
      }
      waiting = bySource(filling.raiseUntilLinkFills());
      for (int flow : waiting) {
        routes[flow] = topUp(routes[flow], growingPaths[flow], filling.rateMbps(flow));
      }
      for (int link = 0; link < costs.length; link++) {
        if (filling.isFull(link)) {
          costs[link] = Double.POSITIVE_INFINITY;
        }
      }
    }
    for (int flow : traffic.routable()) {
      if (filling.isSatisfied(flow)) {
        routes[flow] = topUp(routes[flow], growingPaths[flow], traffic.demandMbps(flow));
      }
    }
    return routes;
  }

  /**
   * Raises the route to a total rate by putting the difference on a path. A difference that is only
   * a rounding error is ignored, so that it does not use up one of the flow's paths.
   */
  private static MultipathRoute topUp(MultipathRoute route, int[] path, double totalMbps) {
    double addedMbps = totalMbps - route.totalMbps();
    return addedMbps > totalMbps * 1e-11 ? route.plus(path, addedMbps) : route;
  }

  private int[] bySource(int[] flows) {
    long[] keys = new long[flows.length];
    Arrays.setAll(keys, index -> (long) traffic.source(flows[index]) << 32 | flows[index]);
    Arrays.sort(keys);
    return Arrays.stream(keys).mapToInt(key -> (int) key).toArray();
  }
}
