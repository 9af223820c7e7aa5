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
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;

/** Turns demands into routes. The same inputs always give the same plan. */
public final class RoutingPlanner {
  private final RerouteTimeEstimator estimator;

  public RoutingPlanner(RerouteTimeEstimator estimator) {
    this.estimator = estimator;
  }

  /** Plans from scratch, for a network that has no routes installed. No time budget applies. */
  public static RoutingPlan fresh(
      Network network, List<FlowDemand> demands, PlanningSettings settings) {
    PlanningInputs inputs = PlanningInputs.of(network, demands, settings);
    MultipathRoute[] routes = inputs.solver().fresh();
    return inputs.plan(routes, inputs.traffic().routable().length, OptionalDouble.empty());
  }

  /**
   * Plans from the installed routes, moving only flows that are worth it and fit the time budget.
   */
  public RoutingPlan plan(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      List<FlowRoute> installed) {
    if (installed.isEmpty()) {
      return fresh(network, demands, settings);
    }
    PlanningInputs inputs = PlanningInputs.of(network, demands, settings);
    InstalledRouting current =
        new InstalledRouting(
            inputs.graph(), inputs.traffic(), PathSplitLimits.of(settings), installed);
    RerouteSelector selector = inputs.solver().selector(current);
    if (settings.getBudgetMs().isEmpty()) {
      MultipathRoute[] routes = selector.selectWithoutBudget();
      return inputs.plan(routes, current.flowsMoved(routes), OptionalDouble.empty());
    }
    RerouteTimeBudget.Attempt timed =
        RerouteTimeBudget.selectMoves(selector, estimator, settings.getBudgetMs().orElseThrow());
    return inputs.plan(
        timed.routes(),
        current.flowsMoved(timed.routes()),
        DoubleStream.of(timed.updateMs()).filter(Double::isFinite).findAny());
  }

  private record PlanningInputs(
      RoutingGraph graph,
      TrafficDemands traffic,
      PlanningSettings settings,
      List<String> stillNeeded) {
    static PlanningInputs of(Network network, List<FlowDemand> demands, PlanningSettings settings) {
      UsableCapacity usable = new UsableCapacity(network, demands, settings);
      RoutingGraph graph = usable.graph();
      return new PlanningInputs(
          graph, new TrafficDemands(graph, demands), settings, usable.stillNeeded());
    }

    RoutingSolver solver() {
      return new RoutingSolver(graph, traffic, settings);
    }

    RoutingPlan plan(MultipathRoute[] routes, int flowsMoved, OptionalDouble updateMs) {
      return new RoutingPlan(
          FlowRouteConverter.toRecords(graph, traffic, routes),
          graph.maxUtilization(routes) * (1 - settings.getHeadroom()),
          flowsMoved,
          updateMs,
          stillNeeded);
    }
  }
}
