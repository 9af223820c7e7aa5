package io.interlock.console.monitor;

import io.interlock.records.FlowRoute;
import io.interlock.records.LinkLoad;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The load of each link, summed over planned routes, flows on the fallback and reservations, and
 * the demand that is not met. A path that crosses a dead link carries nothing.
 */
public final class NetworkTrafficLoad {
  /** How a flow is forwarded. One that offers nothing and has no path counts as routed. */
  public enum Forwarding {
    ROUTED,
    FALLBACK,
    DROPPED
  }

  private final Network network;
  private final List<FlowRoute> routes;
  private final Map<String, List<PathRate>> fallbackPaths = new HashMap<>();
  private final double[] routedMbps;
  private final double[] fallbackMbps;
  private final double[] reservedMbps;
  private double demandMbps;
  private double unmetMbps;
  private double deadPathMbps;
  private double deadReservedMbps;
  private int limitedFlows;

  /**
   * Sums the loads.
   *
   * @param onFallback flows with their paths on the fallback; one that has a route is ignored
   */
  public NetworkTrafficLoad(
      Network network,
      List<FlowRoute> routes,
      List<FlowRoute> onFallback,
      List<LinkLoad> reserved) {
    this.network = network;
    this.routes = routes;
    onFallback.forEach(route -> fallbackPaths.put(route.getId(), route.getPaths()));
    routedMbps = new double[network.linkCount()];
    fallbackMbps = new double[network.linkCount()];
    reservedMbps = LinkLoads.byLink(network, reserved);
    for (int link = 0; link < reservedMbps.length; link++) {
      if (network.capacityMbps(link) <= 0) {
        deadReservedMbps += reservedMbps[link];
        reservedMbps[link] = 0;
      }
    }
    routes.forEach(this::add);
  }

  /** What a target would put on the network, beside the capacity that it leaves to other owners. */
  public static NetworkTrafficLoad of(Network network, RoutingTarget target) {
    return new NetworkTrafficLoad(
        network, target.getFlows(), target.getOnFallback(), target.getReserved());
  }

  private void add(FlowRoute route) {
    double[] loads = route.getPaths().isEmpty() ? fallbackMbps : routedMbps;
    double carried = 0;
    for (PathRate path : pathsOf(route)) {
      if (isAlive(path)) {
        carried += path.getRateMbps();
        for (int link : network.linksOf(path.getNodes())) {
          loads[link] += path.getRateMbps();
        }
      } else {
        deadPathMbps += path.getRateMbps();
      }
    }
    double wanted = demandMbps(route);
    demandMbps += wanted;
    unmetMbps += carried < wanted * (1 - FlowRates.TOLERANCE) ? wanted - carried : 0;
    limitedFlows += !route.getPaths().isEmpty() && FlowRates.isLimited(route) ? 1 : 0;
  }

  public Network network() {
    return network;
  }

  public List<FlowRoute> routes() {
    return routes;
  }

  /** The flow's planned paths, or else its path on the fallback. */
  public List<PathRate> pathsOf(FlowRoute route) {
    return route.getPaths().isEmpty()
        ? fallbackPaths.getOrDefault(route.getId(), List.of())
        : route.getPaths();
  }

  public static boolean lacksTunnel(FlowRoute route) {
    return route.getPaths().isEmpty() && demandMbps(route) > 0;
  }

  public Forwarding forwardingOf(FlowRoute route) {
    if (!lacksTunnel(route)) {
      return Forwarding.ROUTED;
    }
    return pathsOf(route).isEmpty() ? Forwarding.DROPPED : Forwarding.FALLBACK;
  }

  /** The names of the flows that are forwarded in this way. */
  public List<String> flows(Forwarding how) {
    return routes.stream()
        .filter(route -> forwardingOf(route) == how)
        .map(FlowRoute::getId)
        .toList();
  }

  public boolean isAlive(PathRate path) {
    return Arrays.stream(network.linksOf(path.getNodes()))
        .allMatch(link -> link != Network.NONE && network.capacityMbps(link) > 0);
  }

  public double loadMbps(int link) {
    return routedMbps[link] + fallbackMbps[link] + reservedMbps[link];
  }

  public double routedMbps(int link) {
    return routedMbps[link];
  }

  public double fallbackMbps(int link) {
    return fallbackMbps[link];
  }

  public double reservedMbps(int link) {
    return reservedMbps[link];
  }

  public double utilization(int link) {
    return loadMbps(link) == 0 ? 0 : loadMbps(link) / network.capacityMbps(link);
  }

  public double maxUtilization() {
    return IntStream.range(0, network.linkCount()).mapToDouble(this::utilization).max().orElse(0);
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

  /** What is sent into paths that cross a dead link or switch. */
  public double deadPathMbps() {
    return deadPathMbps;
  }

  /** What other owners have reserved on links that are dead. */
  public double deadReservedMbps() {
    return deadReservedMbps;
  }

  /** What live paths carry through, from or to any of these switches. */
  public double carriedAtMbps(Set<String> switches) {
    return switches.isEmpty()
        ? 0
        : routes.stream()
            .flatMap(route -> pathsOf(route).stream())
            .filter(path -> !Collections.disjoint(switches, path.getNodes()) && isAlive(path))
            .mapToDouble(PathRate::getRateMbps)
            .sum();
  }

  /** The flows that a meter holds below their demand. */
  public int limitedFlows() {
    return limitedFlows;
  }
}
