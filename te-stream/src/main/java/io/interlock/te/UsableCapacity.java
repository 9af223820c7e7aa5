package io.interlock.te;

import io.interlock.records.FlowDemand;
import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkLoad;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Works out the capacity that tunnels may use: every link that is up and open, less the headroom,
 * the reservations and the flows on the fallback.
 */
final class UsableCapacity {
  /**
   * A link with no more than this fraction of its capacity left is used up. If a flow has to cross
   * it all the same, it keeps that fraction, so that no other flow is drawn to it.
   */
  private static final double USED_UP_FRACTION = 1e-6;

  private final Network network;
  private final ForwardingKind forwarding;
  private final DrainedElements drains;
  private final double headroom;
  private final List<FlowDemand> demands;
  private final RoutingAlgorithm algorithm;
  private final double[] reservedMbps;

  UsableCapacity(
      Network network,
      List<FlowDemand> demands,
      DrainedElements drains,
      PlanningSettings settings,
      PlanningConstraints constraints) {
    List<LinkLoad> reserved = constraints.reserved();
    forwarding = constraints.forwarding();
    this.network = network;
    this.drains = drains;
    headroom = settings.getHeadroom();
    this.demands = demands;
    algorithm = RoutingAlgorithm.named(settings.getAlgorithm());
    reservedMbps =
        LinkLoads.byLink(
            network, reserved.stream().filter(load -> load.getRateMbps() > 0).toList());
  }

  RoutingGraph graph(Collection<MultipathRoute> onFallback) {
    double[] outsideMbps = outsideMbps(onFallback);
    double[] capacitiesMbps = new double[outsideMbps.length];
    BitSet usedUp = new BitSet();
    for (int link = 0; link < capacitiesMbps.length; link++) {
      if (drains.isOpen(link)) {
        double wholeMbps = network.capacityMbps(link) * (1 - headroom);
        double leastMbps = USED_UP_FRACTION * wholeMbps;
        capacitiesMbps[link] = Math.max(leastMbps, wholeMbps - outsideMbps[link]);
        usedUp.set(link, capacitiesMbps[link] == leastMbps);
      }
    }
    RoutingGraph open = graph(capacitiesMbps, outsideMbps);
    if (usedUp.isEmpty() || !algorithm.followsLoad()) {
      return open;
    }
    if (!algorithm.limitsRates()) {
      keepWhatFlowsNeed(open, usedUp);
    }
    double[] leftMbps = capacitiesMbps.clone();
    usedUp.stream().forEach(link -> leftMbps[link] = 0);
    return graph(leftMbps, outsideMbps);
  }

  private RoutingGraph graph(double[] capacitiesMbps, double[] outsideMbps) {
    return new RoutingGraph(
        network,
        capacitiesMbps,
        outsideMbps,
        drains::allowsTransit,
        drains.confinement(),
        forwarding);
  }

  /** Takes out of the links that are to be closed those without which a flow would be cut off. */
  private void keepWhatFlowsNeed(RoutingGraph open, BitSet closed) {
    TrafficDemands traffic = new TrafficDemands(open, demands);
    AllowedPathTree tree = open.newPathTree();
    double[] costs = new double[open.linkCount()];
    closed.stream().forEach(link -> costs[link] = 1);
    for (int source = 0; source < open.switchCount(); source++) {
      tree.compute(source, costs);
      for (int flow : traffic.routableFrom(source)) {
        if (tree.distance(traffic.destination(flow)) > 0) {
          for (int link : tree.path(traffic.destination(flow))) {
            closed.clear(link);
            costs[link] = 0;
          }
          tree.compute(source, costs);
        }
      }
    }
  }

  /**
   * What each link has left below the headroom, beside the reservations and these routes. It is
   * negative where they do not fit.
   */
  double[] spareMbps(Collection<MultipathRoute> routes) {
    double[] loadsMbps = outsideMbps(routes);
    return IntStream.range(0, loadsMbps.length)
        .mapToDouble(link -> network.capacityMbps(link) * (1 - headroom) - loadsMbps[link])
        .toArray();
  }

  /** The highest load over capacity of any link that is up, counting the load of every owner. */
  double maxUtilization(PlannedTunnels tunnels, Collection<MultipathRoute> onFallback) {
    if (!tunnels.graph().hasOutsideLoad() && onFallback.isEmpty()) {
      return tunnels.graph().maxUtilization(tunnels.routes()) * (1 - headroom);
    }
    double[] loadsMbps = outsideMbps(onFallback);
    Arrays.stream(tunnels.routes()).forEach(route -> route.addTo(loadsMbps, 1));
    return RoutingGraph.of(network).maxUtilization(loadsMbps);
  }

  private double[] outsideMbps(Collection<MultipathRoute> routes) {
    double[] loadsMbps = reservedMbps.clone();
    routes.forEach(route -> route.addTo(loadsMbps, 1));
    return loadsMbps;
  }
}
