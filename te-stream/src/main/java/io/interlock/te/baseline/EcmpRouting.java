package io.interlock.te.baseline;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.IndexSort;
import io.interlock.te.model.IntList;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Equal-cost multipath: every switch splits a flow evenly over its next hops on shortest paths.
 *
 * <p>A grid has exponentially many such paths. So the fraction on each link is worked out first,
 * and then decomposed into paths. That gives the same link loads with no more paths than links.
 */
public final class EcmpRouting {
  /** Lengths that differ by less than this fraction are equal. */
  private static final double LENGTH_TOLERANCE = 1e-7;

  private final RoutingGraph graph;
  private final AllowedPathTree[] trees;
  private final int[][] nextHops;
  private int[] farthestFirst = {};

  private EcmpRouting(RoutingGraph graph) {
    this.graph = graph;
    trees = AllPairsShortestPaths.of(graph);
    nextHops = new int[graph.switchCount()][];
  }

  /**
   * Routes with the exact ECMP loads if the limits allow any split, and otherwise rounded to them.
   */
  public static MultipathRoute[] route(
      RoutingGraph graph, TrafficDemands traffic, PathSplitLimits limits) {
    EcmpRouting ecmp = new EcmpRouting(graph);
    MultipathRoute[] routes = traffic.unrouted();
    IntList[] byDestination = IntList.array(graph.switchCount());
    for (int flow : traffic.routable()) {
      byDestination[traffic.destination(flow)].add(flow);
    }
    for (int destination = 0; destination < byDestination.length; destination++) {
      SolverCancellation.check();
      ecmp.computeNextHops(destination);
      for (int flow : byDestination[destination].toArray()) {
        MultipathRoute split = ecmp.split(traffic.source(flow), destination);
        routes[flow] = limits.round(split.scaledTo(traffic.demandMbps(flow)));
      }
    }
    return routes;
  }

  private void computeNextHops(int destination) {
    double[] negatedDistances = new double[trees.length];
    Arrays.setAll(negatedDistances, node -> -trees[node].distance(destination));
    farthestFirst = IndexSort.ascending(negatedDistances);
    Arrays.setAll(
        nextHops,
        node ->
            Arrays.stream(graph.leaving(node))
                .filter(link -> isOnShortestPath(link, destination))
                .toArray());
  }

  private boolean isOnShortestPath(int link, int destination) {
    int next = graph.to(link);
    double before = trees[graph.from(link)].distance(destination);
    double after = trees[next].distance(destination);
    return (next == destination || graph.allowsTransit(next))
        && after < before
        && after + graph.igpWeights()[link] <= before * (1 + LENGTH_TOLERANCE)
        && (!graph.confinesFlows() || crossesFewestDrains(link, destination));
  }

  private boolean crossesFewestDrains(int link, int destination) {
    IntStream rest = IntStream.of(trees[graph.to(link)].path(destination));
    return graph.allows(IntStream.concat(IntStream.of(link), rest).toArray());
  }

  private MultipathRoute split(int source, int destination) {
    double[] arriving = new double[trees.length];
    double[] fractions = new double[graph.linkCount()];
    arriving[source] = 1;
    for (int node : farthestFirst) {
      for (int hop = 0; arriving[node] > 0 && hop < nextHops[node].length; hop++) {
        int link = nextHops[node][hop];
        fractions[link] = arriving[node] / nextHops[node].length;
        arriving[graph.to(link)] += fractions[link];
      }
    }
    MultipathRoute route = MultipathRoute.NONE;
    for (MultipathRoute widestPath = widestRemainingPath(source, destination, fractions);
        widestPath.size() > 0;
        widestPath = widestRemainingPath(source, destination, fractions)) {
      widestPath.addTo(fractions, -1);
      route = route.plus(widestPath.path(0), widestPath.rateMbps(0));
    }
    // If one weight is lost to rounding when added to another, a switch may have no next hop.
    return route.size() > 0 ? route : MultipathRoute.of(trees[source].path(destination), 1);
  }

  /**
   * The path that takes the link with the largest remaining fraction at every hop, with the
   * smallest of those fractions as its rate. There is none once the fractions are used up.
   */
  private MultipathRoute widestRemainingPath(int source, int destination, double[] fractions) {
    IntList path = new IntList();
    double least = 1;
    for (int node = source; node != destination; ) {
      int widest = -1;
      for (int link : nextHops[node]) {
        widest = widest < 0 || fractions[link] > fractions[widest] ? link : widest;
      }
      if (widest < 0 || fractions[widest] < 1e-9) {
        return MultipathRoute.NONE;
      }
      least = Math.min(least, fractions[widest]);
      path.add(widest);
      node = graph.to(widest);
    }
    return MultipathRoute.of(path.toArray(), least);
  }
}
