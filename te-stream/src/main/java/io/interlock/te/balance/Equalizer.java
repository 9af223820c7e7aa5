package io.interlock.te.balance;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Cancellation;
import io.interlock.te.model.Graph;
import io.interlock.te.model.IntList;
import io.interlock.te.model.Route;
import io.interlock.te.model.Traffic;
import java.util.Arrays;

/**
 * Minimizes {@link Strain} over splits of any size, by gradient projection over paths (Bertsekas
 * and Gallager, "Data Networks").
 *
 * <p>A sweep grows one tree for each source, with the links' prices as costs, and each flow moves
 * traffic from its dearer paths to the tree's until their prices meet. The power doubles whenever
 * the prices have nearly met. A small charge for latency keeps traffic that does not matter to the
 * peak on its shortest path.
 */
final class Equalizer {
  private static final int FIRST_SQUARINGS = 3;
  private static final int REFINING_SQUARINGS = 6;
  private static final int LAST_SQUARINGS = 10;
  private static final int MOST_SWEEPS = 12;

  /** Latency's part of all costs. Doubling everyone's latency must lower the peak by this much. */
  private static final double LATENCY_PART = 0.005;

  /** A power is done once traffic overpays by no more than this fraction. */
  private static final double SETTLED = 0.004;

  /** A path that is cheaper by less than this fraction is not worth a move. */
  private static final double INDIFFERENT = 0.001;

  private static final int SEARCH_STEPS = 8;

  private final Graph graph;
  private final Traffic traffic;
  private final int[][] movableBySource;
  private final Route[] routes;
  private final ShortestPathTree tree;
  private final double[] loadsMbps;
  private final double[] costs;
  private final int[] sides;
  private final IntList differing = new IntList();
  private Strain strain;
  private double latencyPrice;
  private double paid;
  private double overpaid;

  Equalizer(Graph graph, Traffic traffic, int[][] movableBySource, Route[] start) {
    this.graph = graph;
    this.traffic = traffic;
    this.movableBySource = movableBySource;
    routes = start.clone();
    tree = graph.newPathTree();
    loadsMbps = Route.loadsMbps(graph, routes);
    costs = new double[loadsMbps.length];
    sides = new int[loadsMbps.length];
    strain = new Strain(graph, FIRST_SQUARINGS, 1);
  }

  /** The lowest peak found with any number of paths, from a start that may be far from it. */
  Route[] solve() {
    return run(FIRST_SQUARINGS, Integer.MAX_VALUE);
  }

  /** The same within a path limit, from a start that keeps the limit and is already close. */
  Route[] refine(int maxPaths) {
    return run(REFINING_SQUARINGS, maxPaths);
  }

  private Route[] run(int firstSquarings, int maxPaths) {
    Route[] best = routes.clone();
    double bestPeak = graph.maxUtilization(loadsMbps);
    for (int squarings = firstSquarings; squarings <= LAST_SQUARINGS; squarings++) {
      for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        sweep(squarings, maxPaths);
        if (overpaid <= SETTLED * paid) {
          break;
        }
      }
      // Of nearly equal peaks the later is better: a higher power sends less traffic on detours.
      double peak = graph.maxUtilization(loadsMbps);
      if (peak < bestPeak * (1 + INDIFFERENT)) {
        best = routes.clone();
        bestPeak = Math.min(peak, bestPeak);
      }
    }
    return best;
  }

  private void sweep(int squarings, int maxPaths) {
    reprice(squarings);
    paid = 0;
    overpaid = 0;
    for (int source = 0; source < movableBySource.length; source++) {
      Cancellation.check();
      if (movableBySource[source].length > 0) {
        tree.compute(source, costs);
      }
      for (int flow : movableBySource[source]) {
        equalize(flow, maxPaths);
      }
    }
  }

  private void reprice(int squarings) {
    strain = new Strain(graph, squarings, graph.maxUtilization(loadsMbps));
    double strained = 0;
    double delayed = 0;
    for (int link = 0; link < costs.length; link++) {
      strained += loadsMbps[link] * strain.price(link, loadsMbps[link]);
      delayed += loadsMbps[link] * graph.latencies()[link];
    }
    latencyPrice = LATENCY_PART * strained / delayed;
    Arrays.setAll(costs, this::cost);
  }

  private double cost(int link) {
    return strain.price(link, loadsMbps[link]) + latencyPrice * graph.latencies()[link];
  }

  private void equalize(int flow, int maxPaths) {
    Route route = routes[flow];
    double least = tree.distance(traffic.destination(flow));
    double cost = route.cost(costs);
    double excess = cost - least * traffic.demandMbps(flow);
    paid += cost;
    if (excess <= INDIFFERENT * cost) {
      return;
    }
    int[] cheapest = tree.path(traffic.destination(flow));
    least = 0;
    for (int link : cheapest) {
      least += costs[link];
    }
    for (int index = 0; index < route.size(); index++) {
      double own = route.pathCost(index, costs);
      if (own <= least * (1 + INDIFFERENT)) {
        least = own;
        cheapest = route.path(index);
      }
    }
    overpaid += cost - least * traffic.demandMbps(flow);
    gather(flow, cheapest, least, maxPaths);
    if (routes[flow].size() == maxPaths && routes[flow].indexOf(cheapest) < 0) {
      gatherOnOwnCheapest(flow, maxPaths);
    }
  }

  /** A flow that may take no further path can still even out those that it has. */
  private void gatherOnOwnCheapest(int flow, int maxPaths) {
    Route route = routes[flow];
    int cheapest = 0;
    for (int index = 1; index < route.size(); index++) {
      cheapest = route.pathCost(index, costs) < route.pathCost(cheapest, costs) ? index : cheapest;
    }
    gather(flow, route.path(cheapest), route.pathCost(cheapest, costs), maxPaths);
  }

  private void gather(int flow, int[] onPath, double pathCost, int maxPaths) {
    Route route = routes[flow];
    // Going backwards keeps the indexes still to come valid when a path empties.
    for (int index = route.size() - 1; index >= 0; index--) {
      if (route.pathCost(index, costs) > pathCost * (1 + INDIFFERENT)) {
        shift(flow, index, onPath, maxPaths);
      }
    }
  }

  private void shift(int flow, int index, int[] toPath, int maxPaths) {
    Route route = routes[flow];
    compare(route.path(index), toPath);
    double movedMbps = meetingPoint(route.rateMbps(index));
    Route shifted = movedMbps > 0 ? route.shift(index, toPath, movedMbps) : route;
    boolean allowed = movedMbps > 0 && shifted.size() <= maxPaths;
    for (int at = 0; at < differing.size(); at++) {
      int link = differing.get(at);
      if (allowed) {
        loadsMbps[link] += sides[link] * movedMbps;
        costs[link] = cost(link);
      }
      sides[link] = 0;
    }
    if (allowed) {
      routes[flow] = shifted;
    }
  }

  /** Lists the links that only one of the paths has, with -1 for those that lose traffic. */
  private void compare(int[] fromPath, int[] toPath) {
    differing.clear();
    for (int link : fromPath) {
      sides[link] = -1;
    }
    for (int link : toPath) {
      if (++sides[link] != 0) {
        differing.add(link);
      }
    }
    for (int link : fromPath) {
      if (sides[link] != 0) {
        differing.add(link);
      }
    }
  }

  /**
   * How much to move for the two paths to cost the same. Prices are nearly exponential, so Newton's
   * method runs on the ratio of the two costs, within a bracket that bisection falls back on.
   */
  private double meetingPoint(double mostMbps) {
    double low = 0;
    double high = mostMbps;
    double movedMbps = mostMbps;
    for (int step = 0; step < SEARCH_STEPS; step++) {
      double left = 0;
      double joined = 0;
      double leftSlope = 0;
      double joinedSlope = 0;
      for (int at = 0; at < differing.size(); at++) {
        int link = differing.get(at);
        double loadMbps = loadsMbps[link] + sides[link] * movedMbps;
        double price = strain.price(link, loadMbps);
        if (sides[link] < 0) {
          left += price + latencyPrice * graph.latencies()[link];
          leftSlope += strain.steepness(price, loadMbps);
        } else {
          joined += price + latencyPrice * graph.latencies()[link];
          joinedSlope += strain.steepness(price, loadMbps);
        }
      }
      if (step == 0 ? left >= joined : Math.abs(left - joined) <= INDIFFERENT * left) {
        return movedMbps;
      }
      if (left > joined) {
        low = movedMbps;
      } else {
        high = movedMbps;
      }
      double logRatio = 2 * (left - joined) / (left + joined);
      double next = movedMbps + logRatio / (leftSlope / left + joinedSlope / joined);
      movedMbps = step == 0 ? 0 : next > low && next < high ? next : (low + high) / 2;
    }
    return low;
  }
}
