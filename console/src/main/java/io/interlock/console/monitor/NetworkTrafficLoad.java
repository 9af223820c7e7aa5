package io.interlock.console.monitor;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The link loads and unmet demand that a set of routes gives on a network. A path that crosses a
 * dead link carries nothing.
 */
public final class NetworkTrafficLoad {
  private final Network network;
  private final List<FlowRoute> routes;
  private final double[] loadsMbps;
  private final double demandMbps;
  private final double unmetMbps;
  private final int limitedFlows;

  public NetworkTrafficLoad(Network network, List<FlowRoute> routes) {
    this.network = network;
    this.routes = routes;
    loadsMbps = new double[network.linkCount()];
    double demand = 0;
    double unmet = 0;
    int limited = 0;
    for (FlowRoute route : routes) {
      double carried = 0;
      for (PathRate path : route.getPaths()) {
        if (isAlive(path)) {
          carried += path.getRateMbps();
          for (int link : network.linksOf(path.getNodes())) {
            loadsMbps[link] += path.getRateMbps();
          }
        }
      }
      double wanted = demandMbps(route);
      demand += wanted;
      unmet += carried < wanted * (1 - FlowRates.TOLERANCE) ? wanted - carried : 0;
      limited += !route.getPaths().isEmpty() && FlowRates.isLimited(route) ? 1 : 0;
    }
    demandMbps = demand;
    unmetMbps = unmet;
    limitedFlows = limited;
  }

  public Network network() {
    return network;
  }

  public List<FlowRoute> routes() {
    return routes;
  }

  public boolean isAlive(PathRate path) {
    return Arrays.stream(network.linksOf(path.getNodes()))
        .allMatch(link -> link != Network.NONE && network.capacityMbps(link) > 0);
  }

  public double loadMbps(int link) {
    return loadsMbps[link];
  }

  public double utilization(int link) {
    return loadsMbps[link] == 0 ? 0 : loadsMbps[link] / network.capacityMbps(link);
  }

  public double maxUtilization() {
    return IntStream.range(0, loadsMbps.length).mapToDouble(this::utilization).max().orElse(0);
  }

  public double demandMbps() {
    return demandMbps;
  }

  public static double demandMbps(FlowRoute route) {
    return route.getDemandMbps().orElseGet(() -> FlowRates.rateMbps(route.getPaths()));
  }

  /** The demand that no live path carries. */
  public double unmetMbps() {
    return unmetMbps;
  }

  /** The flows that a meter holds below their demand. */
  public int limitedFlows() {
    return limitedFlows;
  }
}
