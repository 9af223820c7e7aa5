package io.interlock.te;

import io.interlock.records.FlowRoute;
import io.interlock.schemas.network.FlowRates;
import java.util.List;
import java.util.OptionalDouble;

/**
 * The routes and rates that the planner chose for one set of demands.
 *
 * @param flows every flow in the order given, with its demand
 * @param onFallback the flows with no tunnel that take the fallback, each on its path there
 * @param maxUtilization the highest load over capacity of any link, counting reservations and the
 *     fallback
 * @param flowsMoved how many flows get a different split or rate limit from the installed one
 * @param updateMs how long the scheduler takes to install the plan. It is known only if there is a
 *     time budget. For a repair that was not simulated, it is the busiest switch's work.
 * @param stillNeeded drained links and switches that stay in use because a flow has no other path
 */
public record RoutingPlan(
    List<FlowRoute> flows,
    List<FlowRoute> onFallback,
    double maxUtilization,
    int flowsMoved,
    OptionalDouble updateMs,
    List<String> stillNeeded) {

  /** The flows that have demand but no tunnel, whether they are dropped or take the fallback. */
  public List<String> unrouted() {
    return flows.stream()
        .filter(route -> route.getPaths().isEmpty() && FlowRates.isLimited(route))
        .map(FlowRoute::getId)
        .toList();
  }

  /** Demand that has no tunnel or is held back by a limit. */
  public double lostMbps() {
    return flows.stream()
        .filter(FlowRates::isLimited)
        .mapToDouble(
            route -> route.getDemandMbps().orElse(0.0) - FlowRates.rateMbps(route.getPaths()))
        .sum();
  }

  public double carriedMbps() {
    return flows.stream().mapToDouble(route -> FlowRates.rateMbps(route.getPaths())).sum();
  }
}
