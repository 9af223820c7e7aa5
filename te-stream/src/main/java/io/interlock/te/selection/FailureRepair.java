package io.interlock.te.selection;

import io.interlock.te.b4.MaxMinFairAllocator;
import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.SwitchBusyTime;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Gives a path to each flow that has none that works, and moves no other. It neither solves for the
 * optimum nor times the update, so it is ready long before a full plan would be.
 *
 * <p>The largest flows choose first. Each takes the shortest path that has room for it, or else the
 * one that it overloads least.
 */
public final class FailureRepair {
  /**
   * Overload counts in steps of this much of a link's capacity. Costs then change seldom, so flows
   * keep choosing the same tails, which share their entries.
   */
  private static final double OVERLOAD_STEP = 0.1;

  private static final int MAX_STEPS = 12;

  /** No flow gets another limit unless the repaired flows need its room. */
  private static final SwitchTimeAllowance NO_OPTIONAL_CHANGE =
      new SwitchTimeAllowance(() -> SwitchBusyTime.UNCOUNTED, -1, Double.POSITIVE_INFINITY);

  private FailureRepair() {}

  /** For the algorithms that carry all demand. */
  public static MultipathRoute[] atFullDemand(InstalledRouting current) {
    return current.repaired(detours(current));
  }

  /** For B4. Other flows are limited only as far as the repaired ones would otherwise starve. */
  public static MultipathRoute[] withinCapacity(
      InstalledRouting current, MaxMinFairAllocator allocator, double tolerance) {
    return new RateLimitAdjuster(
            current, allocator, atFullDemand(current), NO_OPTIONAL_CHANGE, tolerance)
        .adjust();
  }

  private static MultipathRoute[] detours(InstalledRouting current) {
    RoutingGraph graph = current.graph();
    TrafficDemands traffic = current.traffic();
    double[] loadsMbps = current.loadsMbps();
    double longest = Arrays.stream(graph.latencies()).sum();
    double[] costs = new double[graph.linkCount()];
    AllowedPathTree tree = graph.newPathTree();
    MultipathRoute[] routes = traffic.unrouted();
    int[] broken =
        IntStream.of(traffic.routable()).filter(f -> current.route(f).size() == 0).toArray();
    for (int flow : traffic.largestFirst(broken)) {
      SolverCancellation.check();
      double demandMbps = traffic.demandMbps(flow);
      for (int link = 0; link < costs.length; link++) {
        double overload = (loadsMbps[link] + demandMbps) / graph.capacityMbps(link) - 1;
        int steps =
            overload > 0 ? (int) Math.min(MAX_STEPS, Math.ceil(overload / OVERLOAD_STEP)) : 0;
        costs[link] = graph.latencies()[link] + longest * ((1 << steps) - 1);
      }
      int[] path = tree.compute(traffic.source(flow), costs).path(traffic.destination(flow));
      routes[flow] = MultipathRoute.of(path, demandMbps);
      routes[flow].addTo(loadsMbps, 1);
    }
    return routes;
  }
}
