package io.interlock.te.b4;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Graph;
import io.interlock.te.model.Route;
import io.interlock.te.model.SplitRules;
import io.interlock.te.model.TableFit;
import io.interlock.te.model.Traffic;
import java.util.Arrays;

/**
 * Max-min fair allocation, after Jain and others, "B4: Experience with a Globally-Deployed Software
 * Defined WAN".
 *
 * <p>One fair share rises for all flows, each on its shortest path. When a link fills, the flows
 * that cross it go on over the links that remain, until they are satisfied, out of paths or at the
 * path limit. Splits are then quantized, and the rates solved again for the fixed splits.
 */
public final class B4 {
  private final Graph graph;
  private final Traffic traffic;
  private final BandwidthFunctions functions;

  public B4(Graph graph, Traffic traffic) {
    this.graph = graph;
    this.traffic = traffic;
    functions = new BandwidthFunctions(traffic);
  }

  /** Paths and rates that fit the links and the tables. */
  public Route[] allocate(SplitRules rules) {
    Route[] routes = findTunnels(rules.maxPaths());
    Route[] splits =
        rules.quantized()
            ? new Quantizer(this, graph, traffic, rules.quanta()).quantize(routes)
            : routes;
    Route[] installable = TableFit.of(graph, splits);
    return Arrays.equals(installable, routes) ? routes : limit(installable);
  }

  /** The max-min fair rates for these routes' splits. A flow stops when any of its links fills. */
  public Route[] limit(Route[] routes) {
    return limit(routes, graph.capacitiesMbps());
  }

  /** The same, within other capacities. */
  public Route[] limit(Route[] routes, double[] capacitiesMbps) {
    double[] ratesMbps = fairRatesMbps(routes, capacitiesMbps);
    Route[] limited = new Route[routes.length];
    Arrays.setAll(limited, flow -> routes[flow].carrying(ratesMbps[flow]));
    return limited;
  }

  double[] fairRatesMbps(Route[] routes, double[] capacitiesMbps) {
    Filling filling = new Filling(capacitiesMbps, functions);
    double[] ratesMbps = new double[routes.length];
    for (int flow : traffic.routable()) {
      if (routes[flow].size() > 0) {
        filling.pour(flow, routes[flow].carrying(1));
        ratesMbps[flow] = traffic.demandMbps(flow);
      }
    }
    for (int[] stopped = filling.rise(); stopped.length > 0; stopped = filling.rise()) {
      for (int flow : stopped) {
        ratesMbps[flow] = filling.rateMbps(flow);
      }
    }
    return ratesMbps;
  }

  private Route[] findTunnels(int maxPaths) {
    Filling filling = new Filling(graph.capacitiesMbps(), functions);
    Route[] routes = traffic.unrouted();
    int[][] rising = new int[routes.length][];
    double[] costs = graph.latencies().clone();
    ShortestPathTree tree = graph.newPathTree();
    for (int[] waiting = traffic.routable(); waiting.length > 0; ) {
      int grownFrom = -1;
      for (int flow : waiting) {
        if (routes[flow].size() >= maxPaths) {
          continue;
        }
        if (traffic.source(flow) != grownFrom) {
          grownFrom = traffic.source(flow);
          tree.compute(grownFrom, costs);
        }
        if (tree.reaches(traffic.destination(flow))) {
          rising[flow] = tree.path(traffic.destination(flow));
          filling.pour(flow, Route.of(rising[flow], 1));
        }
      }
      waiting = bySource(filling.rise());
      for (int flow : waiting) {
        routes[flow] = topUp(routes[flow], rising[flow], filling.rateMbps(flow));
      }
      for (int link = 0; link < costs.length; link++) {
        if (filling.isFull(link)) {
          costs[link] = Double.POSITIVE_INFINITY;
        }
      }
    }
    for (int flow : traffic.routable()) {
      if (filling.isSatisfied(flow)) {
        routes[flow] = topUp(routes[flow], rising[flow], traffic.demandMbps(flow));
      }
    }
    return routes;
  }

  /** A path that would add no more than a rounding error does not count against the limit. */
  private static Route topUp(Route route, int[] path, double totalMbps) {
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
