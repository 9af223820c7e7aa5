package io.interlock.te;

import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.te.model.FlowRouteConverter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import io.interlock.te.selection.InstalledRouting;
import io.interlock.te.selection.RerouteSelector;
import io.interlock.te.selection.RerouteTimeBudget;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Turns demands into routes. The same inputs always give the same plan. */
public final class RoutingPlanner {
  private final RerouteTimeEstimator estimator;

  public RoutingPlanner(RerouteTimeEstimator estimator) {
    this.estimator = estimator;
  }

  /** Plans from scratch, for a network that has no routes installed. No time budget applies. */
  public static RoutingPlan fresh(
      Network network, List<FlowDemand> demands, PlanningSettings settings) {
    return planWith(
        network,
        demands,
        settings,
        PlanningConstraints.NONE,
        (graph, traffic) -> fromScratch(graph, traffic, settings));
  }

  /**
   * Plans from the installed routes, moving only flows that are worth it and fit the time budget.
   */
  public RoutingPlan plan(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      List<FlowRoute> installed) {
    return plan(network, demands, settings, installed, PlanningConstraints.NONE);
  }

  /** The same for a live network. The network's drains count beside those of the settings. */
  public RoutingPlan plan(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      List<FlowRoute> installed,
      PlanningConstraints constraints) {
    return planWith(
        network,
        demands,
        settings,
        constraints,
        (graph, traffic) ->
            installed.isEmpty()
                ? fromScratch(graph, traffic, settings)
                : fromInstalled(
                    graph,
                    traffic,
                    settings,
                    installed,
                    estimator.under(constraints.forwarding())));
  }

  /**
   * Only gives working paths to the flows whose installed ones have failed. No time budget applies.
   */
  public static RoutingPlan repair(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      List<FlowRoute> installed,
      PlanningConstraints constraints) {
    return planWith(
        network,
        demands,
        settings,
        constraints,
        (graph, traffic) -> {
          InstalledRouting current =
              new InstalledRouting(graph, traffic, PathSplitLimits.of(settings), installed);
          MultipathRoute[] routes = new RoutingSolver(graph, traffic, settings).repair(current);
          return new PlannedTunnels(
              graph, traffic, routes, current.flowsMoved(routes), OptionalDouble.empty());
        });
  }

  private static RoutingPlan planWith(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      PlanningConstraints constraints,
      BiFunction<RoutingGraph, TrafficDemands, PlannedTunnels> solver) {
    DrainedElements drains =
        new DrainedElements(network, demands, settings, constraints.silentSwitches());
    UsableCapacity capacity = new UsableCapacity(network, demands, drains, settings, constraints);
    FallbackAdmission admission =
        new FallbackAdmission(
            demands,
            drains,
            capacity,
            RoutingAlgorithm.named(settings.getAlgorithm()),
            constraints);
    PlannedTunnels tunnels =
        admission.plan(
            onFallback -> {
              RoutingGraph graph = capacity.graph(onFallback.values());
              IntPredicate withheld = flow -> !onFallback.isEmpty() && onFallback.containsKey(flow);
              return solver.apply(graph, new TrafficDemands(graph, demands, withheld));
            });
    Map<Integer, MultipathRoute> onFallback = admission.admitted();
    RoutingGraph graph = tunnels.graph();
    return new RoutingPlan(
        FlowRouteConverter.toRecords(graph, tunnels.traffic(), tunnels.routes()),
        onFallback.entrySet().stream()
            .map(
                e ->
                    FlowRouteConverter.toRecord(graph, tunnels.traffic(), e.getKey(), e.getValue()))
            .toList(),
        capacity.maxUtilization(tunnels, onFallback.values()),
        tunnels.flowsMoved(),
        tunnels.updateMs(),
        drains.usedBy(
            Stream.concat(Arrays.stream(tunnels.routes()), onFallback.values().stream())));
  }

  private static PlannedTunnels fromScratch(
      RoutingGraph graph, TrafficDemands traffic, PlanningSettings settings) {
    MultipathRoute[] routes = new RoutingSolver(graph, traffic, settings).fresh();
    return new PlannedTunnels(
        graph, traffic, routes, traffic.routable().length, OptionalDouble.empty());
  }

  private static PlannedTunnels fromInstalled(
      RoutingGraph graph,
      TrafficDemands traffic,
      PlanningSettings settings,
      List<FlowRoute> installed,
      RerouteTimeEstimator estimator) {
    InstalledRouting current =
        new InstalledRouting(graph, traffic, PathSplitLimits.of(settings), installed);
    RerouteSelector selector = new RoutingSolver(graph, traffic, settings).selector(current);
    if (settings.getBudgetMs().isEmpty()) {
      MultipathRoute[] routes = selector.selectWithoutBudget();
      return new PlannedTunnels(
          graph, traffic, routes, current.flowsMoved(routes), OptionalDouble.empty());
    }
    RerouteTimeBudget.Attempt timed =
        RerouteTimeBudget.selectMoves(selector, estimator, settings.getBudgetMs().orElseThrow());
    return new PlannedTunnels(
        graph,
        traffic,
        timed.routes(),
        current.flowsMoved(timed.routes()),
        DoubleStream.of(timed.updateMs()).filter(Double::isFinite).findAny());
  }
}
