package io.interlock.te.b4;

import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Rounds splits to whole quanta by B4's greedy method. Flow by flow, largest first, it rounds the
 * split down and gives each leftover quantum to the tunnel that leaves the sorted fair shares
 * highest.
 *
 * <p>The paper finds that tunnel by solving the allocation again for each candidate, and so does
 * this class while that is cheap. Beyond {@link #MAX_TRIAL_STEPS} it estimates instead. A fair
 * share falls only where a link is overloaded, so it holds every flow at its unquantized rate and
 * picks the tunnel whose busiest link would be least utilized. The rounding errors of the many
 * flows on a link then cancel instead of adding up.
 */
final class PathSplitQuantizer {
  /** The most path links that all trial allocations together may visit. */
  private static final double MAX_TRIAL_STEPS = 6e6;

  private static final double ROUNDING = 1e-9;

  private final MaxMinFairAllocator allocator;
  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final int quanta;

  PathSplitQuantizer(
      MaxMinFairAllocator allocator, RoutingGraph graph, TrafficDemands traffic, int quanta) {
    this.allocator = allocator;
    this.graph = graph;
    this.traffic = traffic;
    this.quanta = quanta;
  }

  /** The same totals on quantized splits, which may no longer fit the links. */
  MultipathRoute[] quantize(MultipathRoute[] exact) {
    double trials = 0;
    double steps = traffic.count() + (double) graph.linkCount() * graph.linkCount() / 16;
    for (MultipathRoute route : exact) {
      trials += route.size() * (route.size() - 1.0) / 2;
      for (int index = 0; index < route.size(); index++) {
        steps += route.path(index).length;
      }
    }
    return quantize(exact, trials * steps <= MAX_TRIAL_STEPS);
  }

  MultipathRoute[] quantize(MultipathRoute[] exact, boolean byTrial) {
    MultipathRoute[] routes = exact.clone();
    double[] loadsMbps = MultipathRoute.loadsMbps(graph, routes);
    int[] split = IntStream.of(traffic.routable()).filter(f -> exact[f].size() > 1).toArray();
    for (int flow : traffic.largestFirst(split)) {
      SolverCancellation.check();
      PartialSplit partial = new PartialSplit(exact[flow]);
      exact[flow].addTo(loadsMbps, -1);
      while (partial.left > 0) {
        partial.give(
            byTrial ? fairestTunnel(routes, flow, partial) : leastLoadedTunnel(loadsMbps, partial));
      }
      routes[flow] = partial.route();
      routes[flow].addTo(loadsMbps, 1);
    }
    return routes;
  }

  private int fairestTunnel(MultipathRoute[] routes, int flow, PartialSplit partial) {
    int best = 0;
    double[] bestShares = {};
    for (int tunnel = 0; tunnel < partial.counts.length; tunnel++) {
      routes[flow] = partial.routeWith(tunnel);
      double[] ratesMbps = allocator.fairRatesMbps(routes, graph.capacitiesMbps());
      double[] shares = new double[ratesMbps.length];
      Arrays.setAll(shares, other -> FairShareConverter.of(traffic.flow(other), ratesMbps[other]));
      Arrays.sort(shares);
      if (tunnel == 0 || isHigher(shares, bestShares)) {
        best = tunnel;
        bestShares = shares;
      }
    }
    return best;
  }

  private static boolean isHigher(double[] shares, double[] others) {
    for (int rank = 0; rank < shares.length; rank++) {
      if (shares[rank] > others[rank] * (1 + ROUNDING)) {
        return true;
      }
      if (others[rank] > shares[rank] * (1 + ROUNDING)) {
        return false;
      }
    }
    return false;
  }

  private int leastLoadedTunnel(double[] loadsMbps, PartialSplit partial) {
    MultipathRoute placed = partial.route();
    placed.addTo(loadsMbps, 1);
    int best = 0;
    for (int tunnel = 1; tunnel < partial.counts.length; tunnel++) {
      int[] candidate = partial.exact.path(tunnel);
      int[] bestPath = partial.exact.path(best);
      if (peakApartFrom(bestPath, candidate, loadsMbps, partial.quantumMbps)
          < peakApartFrom(candidate, bestPath, loadsMbps, partial.quantumMbps)) {
        best = tunnel;
      }
    }
    placed.addTo(loadsMbps, -1);
    return best;
  }

  /** The path's highest utilization with the quantum, on links that the other does not share. */
  private double peakApartFrom(int[] other, int[] path, double[] loadsMbps, double quantumMbps) {
    double peak = 0;
    for (int link : path) {
      double utilization = (loadsMbps[link] + quantumMbps) / graph.capacityMbps(link);
      if (utilization > peak && !contains(other, link)) {
        peak = utilization;
      }
    }
    return peak;
  }

  private static boolean contains(int[] path, int link) {
    for (int held : path) {
      if (held == link) {
        return true;
      }
    }
    return false;
  }

  /**
   * One flow's split while it is being rounded: the quanta on each tunnel, and those left to place.
   */
  private final class PartialSplit {
    final MultipathRoute exact;
    final double quantumMbps;
    final int[] counts;
    int left = quanta;

    PartialSplit(MultipathRoute exact) {
      this.exact = exact;
      quantumMbps = exact.totalMbps() / quanta;
      counts = new int[exact.size()];
      for (int tunnel = 0; tunnel < counts.length; tunnel++) {
        counts[tunnel] = (int) (exact.rateMbps(tunnel) / quantumMbps + ROUNDING);
        left -= counts[tunnel];
      }
    }

    void give(int tunnel) {
      counts[tunnel]++;
      left--;
    }

    /** The quanta placed so far. */
    MultipathRoute route() {
      return exact.withRates(Arrays.stream(counts).mapToDouble(n -> n * quantumMbps).toArray());
    }

    /** The split with one more quantum on a tunnel. Quanta not yet placed are left out. */
    MultipathRoute routeWith(int tunnel) {
      return route().plus(exact.path(tunnel), quantumMbps);
    }
  }
}
