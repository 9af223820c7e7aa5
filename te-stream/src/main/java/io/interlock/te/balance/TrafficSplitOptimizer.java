package io.interlock.te.balance;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.IntList;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;

/**
 * Minimizes the {@link UtilizationPenalty} over splits of any size, by gradient projection over
 * paths (Bertsekas and Gallager, "Data Networks").
 *
 * <p>A sweep computes a shortest-path tree for each source, with each link's marginal penalty as
 * its cost. Each flow then shifts traffic from its costlier paths to the tree's path until they
 * cost the same. Whenever the costs have nearly converged, the penalty's exponent doubles. A small
 * cost for latency keeps traffic on its shortest path if it does not affect the maximum
 * utilization.
 */
final class TrafficSplitOptimizer {
  private static final int FIRST_SQUARINGS = 3;
  private static final int REFINING_SQUARINGS = 6;
  private static final int LAST_SQUARINGS = 10;
  private static final int MAX_SWEEPS = 12;

  /**
   * The weight of latency in the total cost. Doubling the latency of all traffic is worthwhile only
   * if it lowers the maximum utilization by this fraction.
   */
  private static final double LATENCY_WEIGHT = 0.005;

  /**
   * An exponent has converged once traffic costs at most this fraction more than on its cheapest
   * paths.
   */
  private static final double CONVERGED_GAP = 0.004;

  /** A path that is cheaper by less than this fraction is not worth a move. */
  private static final double COST_TOLERANCE = 0.001;

  private static final int SEARCH_STEPS = 8;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final int[][] movableBySource;
  private final MultipathRoute[] routes;
  private final AllowedPathTree tree;
  private final double[] loadsMbps;
  private final double[] costs;
  private final int[] loadSigns;
  private final IntList unsharedLinks = new IntList();
  private UtilizationPenalty penalty;
  private double latencyFactor;
  private double totalCost;
  private double excessCost;

  TrafficSplitOptimizer(
      RoutingGraph graph, TrafficDemands traffic, int[][] movableBySource, MultipathRoute[] start) {
    this.graph = graph;
    this.traffic = traffic;
    this.movableBySource = movableBySource;
    routes = start.clone();
    tree = graph.newPathTree();
    loadsMbps = MultipathRoute.loadsMbps(graph, routes);
    costs = new double[loadsMbps.length];
    loadSigns = new int[loadsMbps.length];
    penalty = new UtilizationPenalty(graph, FIRST_SQUARINGS, 1);
  }

  /** The best routes found with any number of paths. The start may be far from the optimum. */
  MultipathRoute[] solve() {
    return run(FIRST_SQUARINGS, Integer.MAX_VALUE);
  }

  /**
   * The best routes found within a path limit. The start must obey the limit and be near the
   * optimum.
   */
  MultipathRoute[] refine(int maxPaths) {
    return run(REFINING_SQUARINGS, maxPaths);
  }

  private MultipathRoute[] run(int firstSquarings, int maxPaths) {
    MultipathRoute[] best = routes.clone();
    double bestPeak = graph.maxUtilization(loadsMbps);
    for (int squarings = firstSquarings; squarings <= LAST_SQUARINGS; squarings++) {
      for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        sweep(squarings, maxPaths);
        if (excessCost <= CONVERGED_GAP * totalCost) {
          break;
        }
      }
      // If the peaks are nearly equal, prefer the later: a higher exponent detours less traffic.
      double peak = graph.maxUtilization(loadsMbps);
      if (peak < bestPeak * (1 + COST_TOLERANCE)) {
        best = routes.clone();
        bestPeak = Math.min(peak, bestPeak);
      }
    }
    return best;
  }

  private void sweep(int squarings, int maxPaths) {
    updateCosts(squarings);
    totalCost = 0;
    excessCost = 0;
    for (int source = 0; source < movableBySource.length; source++) {
      SolverCancellation.check();
      if (movableBySource[source].length > 0) {
        tree.compute(source, costs);
      }
      for (int flow : movableBySource[source]) {
        equalize(flow, maxPaths);
      }
    }
  }

  private void updateCosts(int squarings) {
    penalty = new UtilizationPenalty(graph, squarings, graph.maxUtilization(loadsMbps));
    double penaltyCost = 0;
    double latencyCost = 0;
    for (int link = 0; link < costs.length; link++) {
      penaltyCost += loadsMbps[link] * penalty.marginalCost(link, loadsMbps[link]);
      latencyCost += loadsMbps[link] * graph.latencies()[link];
    }
    latencyFactor = LATENCY_WEIGHT * penaltyCost / latencyCost;
    Arrays.setAll(costs, this::cost);
  }

  private double cost(int link) {
    return penalty.marginalCost(link, loadsMbps[link]) + latencyFactor * graph.latencies()[link];
  }

  private void equalize(int flow, int maxPaths) {
    MultipathRoute route = routes[flow];
    double least = tree.distance(traffic.destination(flow));
    double cost = route.cost(costs);
    double excess = cost - least * traffic.demandMbps(flow);
    totalCost += cost;
    if (excess <= COST_TOLERANCE * cost) {
      return;
    }
    int[] cheapest = tree.path(traffic.destination(flow));
    least = 0;
    for (int link : cheapest) {
      least += costs[link];
    }
    for (int index = 0; index < route.size(); index++) {
      double own = route.pathCost(index, costs);
      if (own <= least * (1 + COST_TOLERANCE)) {
        least = own;
        cheapest = route.path(index);
      }
    }
    excessCost += cost - least * traffic.demandMbps(flow);
    shiftToward(flow, cheapest, least, maxPaths);
    if (routes[flow].size() == maxPaths && routes[flow].indexOf(cheapest) < 0) {
      balanceOwnPaths(flow, maxPaths);
    }
  }

  /** A flow at its path limit cannot add a path, but can still balance those that it has. */
  private void balanceOwnPaths(int flow, int maxPaths) {
    MultipathRoute route = routes[flow];
    int cheapest = 0;
    for (int index = 1; index < route.size(); index++) {
      cheapest = route.pathCost(index, costs) < route.pathCost(cheapest, costs) ? index : cheapest;
    }
    shiftToward(flow, route.path(cheapest), route.pathCost(cheapest, costs), maxPaths);
  }

  /** Shifts traffic to a path from each of the flow's paths that costs more. */
  private void shiftToward(int flow, int[] onPath, double pathCost, int maxPaths) {
    MultipathRoute route = routes[flow];
    // Going backwards keeps the indexes still to come valid when a path empties.
    for (int index = route.size() - 1; index >= 0; index--) {
      if (route.pathCost(index, costs) > pathCost * (1 + COST_TOLERANCE)) {
        shift(flow, index, onPath, maxPaths);
      }
    }
  }

  private void shift(int flow, int index, int[] toPath, int maxPaths) {
    MultipathRoute route = routes[flow];
    findUnsharedLinks(route.path(index), toPath);
    double movedMbps = equalizingShiftMbps(route.rateMbps(index));
    MultipathRoute shifted = movedMbps > 0 ? route.shift(index, toPath, movedMbps) : route;
    boolean allowed = movedMbps > 0 && shifted.size() <= maxPaths;
    for (int at = 0; at < unsharedLinks.size(); at++) {
      int link = unsharedLinks.get(at);
      if (allowed) {
        loadsMbps[link] += loadSigns[link] * movedMbps;
        costs[link] = cost(link);
      }
      loadSigns[link] = 0;
    }
    if (allowed) {
      routes[flow] = shifted;
    }
  }

  /**
   * Lists the links that are on only one of the two paths, and notes for each whether it loses
   * traffic (-1) or gains it (1).
   */
  private void findUnsharedLinks(int[] fromPath, int[] toPath) {
    unsharedLinks.clear();
    for (int link : fromPath) {
      loadSigns[link] = -1;
    }
    for (int link : toPath) {
      if (++loadSigns[link] != 0) {
        unsharedLinks.add(link);
      }
    }
    for (int link : fromPath) {
      if (loadSigns[link] != 0) {
        unsharedLinks.add(link);
      }
    }
  }

  /**
   * How much traffic to shift so that the two paths cost the same. Marginal costs are nearly
   * exponential in the load, so Newton's method runs on the logarithm of the ratio of the two
   * costs. If a step would leave the interval known to hold the answer, it bisects instead.
   */
  private double equalizingShiftMbps(double maxMbps) {
    double low = 0;
    double high = maxMbps;
    double movedMbps = maxMbps;
    for (int step = 0; step < SEARCH_STEPS; step++) {
      double fromCost = 0;
      double toCost = 0;
      double fromSlope = 0;
      double toSlope = 0;
      for (int at = 0; at < unsharedLinks.size(); at++) {
        int link = unsharedLinks.get(at);
        double loadMbps = loadsMbps[link] + loadSigns[link] * movedMbps;
        double marginalCost = penalty.marginalCost(link, loadMbps);
        if (loadSigns[link] < 0) {
          fromCost += marginalCost + latencyFactor * graph.latencies()[link];
          fromSlope += penalty.marginalCostSlope(marginalCost, loadMbps);
        } else {
          toCost += marginalCost + latencyFactor * graph.latencies()[link];
          toSlope += penalty.marginalCostSlope(marginalCost, loadMbps);
        }
      }
      if (step == 0
          ? fromCost >= toCost
          : Math.abs(fromCost - toCost) <= COST_TOLERANCE * fromCost) {
        return movedMbps;
      }
      if (fromCost > toCost) {
        low = movedMbps;
      } else {
        high = movedMbps;
      }
      double logRatio = 2 * (fromCost - toCost) / (fromCost + toCost);
      double next = movedMbps + logRatio / (fromSlope / fromCost + toSlope / toCost);
      movedMbps = step == 0 ? 0 : next > low && next < high ? next : (low + high) / 2;
    }
    return low;
  }
}
