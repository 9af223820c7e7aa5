package io.interlock.te.balance;

import io.interlock.te.model.IntList;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import io.interlock.te.model.TunnelTableFitter;
import java.util.Arrays;

/**
 * Carries all demand at close to the lowest possible maximum link utilization (MLU). The {@link
 * TrafficSplitOptimizer} finds splits of any size. These are rounded to what the switches can hold,
 * and the {@link HotLinkRerouter} then lowers the utilization that rounding added.
 */
public final class MinUtilizationOptimizer {
  private static final int ROUNDING_SQUARINGS = 6;

  /** Rounding that raised the peak by less than this fraction is left alone. */
  private static final double CLOSE_ENOUGH = 0.002;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final PathSplitLimits limits;
  private final int[] movable;
  private final int[][] movableBySource;

  /** An optimizer that may move only these flows, and works around the others. */
  public MinUtilizationOptimizer(
      RoutingGraph graph, TrafficDemands traffic, PathSplitLimits limits, int[] movable) {
    this.graph = graph;
    this.traffic = traffic;
    this.limits = limits;
    this.movable = traffic.largestFirst(movable);
    IntList[] bySource = IntList.array(graph.switchCount());
    for (int flow : this.movable) {
      bySource[traffic.source(flow)].add(flow);
    }
    movableBySource = Arrays.stream(bySource).map(IntList::toArray).toArray(int[][]::new);
  }

  /** The best routing found from a start that carries every flow's demand. */
  public MultipathRoute[] solve(MultipathRoute[] start) {
    if (movable.length == 0) {
      return start;
    }
    return fitToSwitches(new TrafficSplitOptimizer(graph, traffic, movableBySource, start).solve());
  }

  /** Rounds an ideal routing to one that the switches' groups and tables can hold. */
  public MultipathRoute[] fitToSwitches(MultipathRoute[] ideal) {
    double goal = graph.maxUtilization(ideal) * (1 + CLOSE_ENOUGH);
    MultipathRoute[] rounded = round(ideal);
    if (!limits.quantized() && graph.maxUtilization(rounded) > goal) {
      rounded =
          new TrafficSplitOptimizer(graph, traffic, movableBySource, rounded)
              .refine(limits.maxPaths());
    }
    RoutingDraft draft = new RoutingDraft(graph, TunnelTableFitter.fit(graph, rounded));
    lowerUtilization(draft, goal);
    return draft.routes();
  }

  /**
   * Lowers a draft's maximum utilization to the goal in few moves, or as far as its limits allow.
   */
  public void lowerUtilization(RoutingDraft draft, double goal) {
    new HotLinkRerouter(traffic, limits, movableBySource, draft).lowerTo(goal);
  }

  /** Rounds the largest flows first, so that smaller ones can make up for their rounding errors. */
  private MultipathRoute[] round(MultipathRoute[] ideal) {
    MultipathRoute[] routes = ideal.clone();
    double[] loadsMbps = MultipathRoute.loadsMbps(graph, routes);
    UtilizationPenalty penalty =
        new UtilizationPenalty(graph, ROUNDING_SQUARINGS, graph.maxUtilization(loadsMbps));
    for (int flow : movable) {
      if (!limits.allows(routes[flow])) {
        SolverCancellation.check();
        routes[flow].addTo(loadsMbps, -1);
        routes[flow] = round(routes[flow], penalty, loadsMbps);
      }
    }
    return routes;
  }

  /**
   * Rounds one split down, then places the remainder piece by piece where it adds the least
   * penalty. Adds the result to the loads.
   */
  private MultipathRoute round(
      MultipathRoute ideal, UtilizationPenalty penalty, double[] loadsMbps) {
    MultipathRoute kept = limits.largestPaths(ideal);
    double quantumMbps = ideal.totalMbps() / Math.max(1, limits.quanta());
    double[] rates = new double[kept.size()];
    Arrays.setAll(rates, kept::rateMbps);
    if (limits.quantized()) {
      Arrays.setAll(rates, index -> Math.floor(rates[index] / quantumMbps) * quantumMbps);
    }
    MultipathRoute rounded = kept.withRates(rates);
    rounded.addTo(loadsMbps, 1);
    double leftMbps = ideal.totalMbps() - rounded.totalMbps();
    long pieces = limits.quantized() ? Math.round(leftMbps / quantumMbps) : 2L * kept.size();
    for (long piece = 0; piece < pieces; piece++) {
      int[] path =
          leastPenalizedPath(
              limits.maxPaths() > rounded.size() ? ideal : rounded,
              leftMbps / pieces,
              penalty,
              loadsMbps);
      MultipathRoute.of(path, leftMbps / pieces).addTo(loadsMbps, 1);
      rounded = rounded.plus(path, leftMbps / pieces);
    }
    return rounded;
  }

  private static int[] leastPenalizedPath(
      MultipathRoute choices, double addedMbps, UtilizationPenalty penalty, double[] loadsMbps) {
    int best = 0;
    double least = Double.POSITIVE_INFINITY;
    for (int index = 0; index < choices.size(); index++) {
      double increase = 0;
      for (int link : choices.path(index)) {
        increase += penalty.increase(link, loadsMbps[link], addedMbps);
      }
      if (increase < least) {
        best = index;
        least = increase;
      }
    }
    return choices.path(best);
  }
}
