package io.interlock.schemas.network;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import java.util.List;

/** Sums the rates of demands and routes, and the link loads that they cause. */
public final class FlowRates {
  /** Rates closer than this fraction count as equal. */
  public static final double TOLERANCE = 1e-6;

  private FlowRates() {}

  public static double demandMbps(FlowDemand flow) {
    double total = 0;
    for (AppDemand app : flow.getApps()) {
      total += app.getDemandMbps();
    }
    return total;
  }

  public static double rateMbps(List<PathRate> paths) {
    double total = 0;
    for (PathRate path : paths) {
      total += path.getRateMbps();
    }
    return total;
  }

  /**
   * Whether the flow is rate-limited to its paths' total, as it is if its demand is higher or
   * unknown.
   */
  public static boolean isLimited(FlowRoute route) {
    return route
        .getDemandMbps()
        .map(demand -> rateMbps(route.getPaths()) < demand * (1 - TOLERANCE))
        .orElse(true);
  }

  /** What the routes put on each link, by its number. */
  public static double[] loadsMbps(Network network, List<FlowRoute> routes) {
    double[] loads = new double[network.linkCount()];
    for (FlowRoute route : routes) {
      for (PathRate path : route.getPaths()) {
        for (int link : network.linksOf(path.getNodes())) {
          if (link != Network.NONE) {
            loads[link] += path.getRateMbps();
          }
        }
      }
    }
    return loads;
  }

  /** The highest load over capacity among the links that can carry anything. */
  public static double maxUtilization(Network network, List<FlowRoute> routes) {
    double[] loads = loadsMbps(network, routes);
    double worst = 0;
    for (int link = 0; link < loads.length; link++) {
      if (network.capacityMbps(link) > 0) {
        worst = Math.max(worst, loads[link] / network.capacityMbps(link));
      }
    }
    return worst;
  }
}
