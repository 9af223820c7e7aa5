package io.interlock.te;

import io.interlock.records.PlanningSettings;
import io.interlock.te.b4.MaxMinFairAllocator;
import io.interlock.te.balance.MinUtilizationLinearProgram;
import io.interlock.te.balance.MinUtilizationOptimizer;
import io.interlock.te.baseline.EcmpRouting;
import io.interlock.te.baseline.ShortestPathRouting;
import io.interlock.te.baseline.WidestPathRerouter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import io.interlock.te.model.TunnelTableFitter;
import io.interlock.te.selection.FailureRepair;
import io.interlock.te.selection.FairShareRerouteSelector;
import io.interlock.te.selection.InstalledRouting;
import io.interlock.te.selection.MinUtilizationRerouteSelector;
import io.interlock.te.selection.RerouteSelector;
import io.interlock.te.selection.RoomForReservations;
import io.interlock.te.selection.ShortestPathRerouteSelector;
import io.interlock.te.selection.WidestPathRerouteSelector;
import java.util.Arrays;

/** Runs the configured routing algorithm on one interval's demands and one network. */
final class RoutingSolver {
  /** One flow in this many is an elephant. */
  private static final int FLOWS_PER_ELEPHANT = 5;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final PlanningSettings settings;
  private final RoutingAlgorithm algorithm;
  private final PathSplitLimits limits;
  private final RoomForReservations room;

  RoutingSolver(RoutingGraph graph, TrafficDemands traffic, PlanningSettings settings) {
    this.graph = graph;
    this.traffic = traffic;
    this.settings = settings;
    algorithm = RoutingAlgorithm.named(settings.getAlgorithm());
    limits = PathSplitLimits.of(settings);
    room = new RoomForReservations(graph, traffic, limits, this::runAlgorithm);
  }

  /** Computes routes from scratch. */
  MultipathRoute[] fresh() {
    return algorithm.followsLoad() && !algorithm.limitsRates() ? room.freshPlan() : runAlgorithm();
  }

  /** Algorithms that only improve a routing start from OSPF's. */
  private MultipathRoute[] runAlgorithm() {
    return switch (algorithm) {
      case B4 -> new MaxMinFairAllocator(graph, traffic).allocate(limits);
      case MIN_MLU -> optimizer().solve(shortest());
      case LP ->
          optimizer()
              .fitToSwitches(new MinUtilizationLinearProgram(graph, traffic).solve(shortest()));
      case EMCF -> withElephantsOptimized(ospf());
      case DSRSU, GRSU -> {
        RoutingDraft draft = new RoutingDraft(graph, ospf());
        dsrsu().select(draft);
        yield draft.routes();
      }
      case OSPF -> ospf();
      case ECMP -> TunnelTableFitter.fit(graph, EcmpRouting.route(graph, traffic, limits));
    };
  }

  /** The algorithm's way of choosing which installed routes to change. */
  RerouteSelector selector(InstalledRouting current) {
    double tolerance = settings.getTolerance();
    return switch (algorithm) {
      case B4 ->
          new FairShareRerouteSelector(
              current, new MaxMinFairAllocator(graph, traffic), fresh(), tolerance);
      case MIN_MLU, LP ->
          new MinUtilizationRerouteSelector(current, fresh(), optimizer(), room, tolerance);
      case EMCF ->
          new MinUtilizationRerouteSelector(
              current,
              withElephantsOptimized(current.repaired(ospf())),
              optimizer(),
              room,
              tolerance);
      case DSRSU, GRSU -> new WidestPathRerouteSelector(current, ospf(), dsrsu(), room, tolerance);
      case OSPF, ECMP -> new ShortestPathRerouteSelector(current, fresh());
    };
  }

  /** The installed routes, with working paths for the flows that have none. */
  MultipathRoute[] repair(InstalledRouting current) {
    return algorithm.limitsRates()
        ? FailureRepair.withinCapacity(
            current, new MaxMinFairAllocator(graph, traffic), settings.getTolerance())
        : FailureRepair.atFullDemand(current);
  }

  private MultipathRoute[] shortest() {
    return ShortestPathRouting.route(graph, traffic, graph.latencies());
  }

  private MultipathRoute[] ospf() {
    return TunnelTableFitter.fit(
        graph, ShortestPathRouting.route(graph, traffic, graph.igpWeights()));
  }

  private WidestPathRerouter dsrsu() {
    return new WidestPathRerouter(
        graph, traffic, settings.getLambda(), algorithm == RoutingAlgorithm.DSRSU);
  }

  private MinUtilizationOptimizer optimizer() {
    return new MinUtilizationOptimizer(
        graph,
        traffic,
        limits,
        algorithm == RoutingAlgorithm.EMCF ? elephants() : traffic.routable());
  }

  /**
   * Optimizes the elephant flows around the others. The elephants start from their shortest paths,
   * so that the same traffic always leads to the same routes.
   */
  private MultipathRoute[] withElephantsOptimized(MultipathRoute[] routes) {
    MultipathRoute[] shortest = shortest();
    Arrays.stream(elephants()).forEach(flow -> routes[flow] = shortest[flow]);
    return optimizer().solve(routes);
  }

  private int[] elephants() {
    int[] flows = traffic.largestFirst(traffic.routable());
    return Arrays.copyOf(flows, (flows.length + FLOWS_PER_ELEPHANT - 1) / FLOWS_PER_ELEPHANT);
  }
}
