package io.interlock.te.baseline;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Cancellation;
import io.interlock.te.model.Graph;
import io.interlock.te.model.IntList;
import io.interlock.te.model.Order;
import io.interlock.te.model.Route;
import io.interlock.te.model.SplitRules;
import io.interlock.te.model.Traffic;
import java.util.Arrays;

/**
 * Equal-cost multipath: every switch splits a flow evenly over its next hops on shortest paths.
 *
 * <p>A grid has exponentially many such paths. So the hop-by-hop split is worked out first, and
 * then paths are peeled off it, which gives the same link loads with at most one path a link.
 */
public final class Ecmp {
  /** Lengths that differ by less than this fraction are equal. */
  private static final double EQUAL = 1e-7;

  private final Graph graph;
  private final ShortestPathTree[] trees;
  private final int[][] nextHops;
  private int[] farthestFirst = {};

  private Ecmp(Graph graph) {
    this.graph = graph;
    trees = AllTrees.of(graph);
    nextHops = new int[graph.switchCount()][];
  }

  /** The exact ECMP loads if the rules allow any split, and otherwise the nearest that they do. */
  public static Route[] route(Graph graph, Traffic traffic, SplitRules rules) {
    Ecmp ecmp = new Ecmp(graph);
    Route[] routes = traffic.unrouted();
    IntList[] byDestination = IntList.array(graph.switchCount());
    for (int flow : traffic.routable()) {
      byDestination[traffic.destination(flow)].add(flow);
    }
    for (int destination = 0; destination < byDestination.length; destination++) {
      Cancellation.check();
      ecmp.aimAt(destination);
      for (int flow : byDestination[destination].toArray()) {
        Route split = ecmp.split(traffic.source(flow), destination);
        routes[flow] = rules.round(split.carrying(traffic.demandMbps(flow)));
      }
    }
    return routes;
  }

  private void aimAt(int destination) {
    double[] nearness = new double[trees.length];
    Arrays.setAll(nearness, node -> -trees[node].distance(destination));
    farthestFirst = Order.ascending(nearness);
    Arrays.setAll(
        nextHops,
        node ->
            Arrays.stream(graph.leaving(node))
                .filter(link -> leadsTo(link, destination))
                .toArray());
  }

  private boolean leadsTo(int link, int destination) {
    int next = graph.to(link);
    double before = trees[graph.from(link)].distance(destination);
    double after = trees[next].distance(destination);
    return (next == destination || graph.allowsTransit(next))
        && after < before
        && after + graph.igpWeights()[link] <= before * (1 + EQUAL);
  }

  private Route split(int source, int destination) {
    double[] arriving = new double[trees.length];
    double[] parts = new double[graph.linkCount()];
    arriving[source] = 1;
    for (int node : farthestFirst) {
      for (int hop = 0; arriving[node] > 0 && hop < nextHops[node].length; hop++) {
        int link = nextHops[node][hop];
        parts[link] = arriving[node] / nextHops[node].length;
        arriving[graph.to(link)] += parts[link];
      }
    }
    Route route = Route.NONE;
    for (Route peeled = peel(source, destination, parts);
        peeled.size() > 0;
        peeled = peel(source, destination, parts)) {
      peeled.addTo(parts, -1);
      route = route.plus(peeled.path(0), peeled.rateMbps(0));
    }
    // Weights so unequal that one vanishes beside another can leave a switch with no next hop.
    return route.size() > 0 ? route : Route.of(trees[source].path(destination), 1);
  }

  /** The path that follows the largest remaining part at every hop; none once all is used up. */
  private Route peel(int source, int destination, double[] parts) {
    IntList path = new IntList();
    double least = 1;
    for (int node = source; node != destination; ) {
      int widest = -1;
      for (int link : nextHops[node]) {
        widest = widest < 0 || parts[link] > parts[widest] ? link : widest;
      }
      if (widest < 0 || parts[widest] < 1e-9) {
        return Route.NONE;
      }
      least = Math.min(least, parts[widest]);
      path.add(widest);
      node = graph.to(widest);
    }
    return Route.of(path.toArray(), least);
  }
}
