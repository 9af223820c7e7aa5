package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import io.interlock.update.forwarding.TunnelRegistry;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The difference between one flow's installed state and its target.
 *
 * @param from its placement once its operation in flight has ended
 * @param possibleTunnels the tunnels that it may be using until then
 * @param maxLoad the most that it can put on each link until then
 * @param minLoad what it certainly puts on each link until then
 * @param to its target placement; the same as {@code from} if its entries are already right
 * @param ingressUpToDate whether its ingress needs no write
 * @param staysOnFallback whether the fallback may go on carrying it unless the plan writes its
 *     rules. It does not if they are on their way to a switch that answers.
 * @param obstacle why it cannot move to its target
 */
record FlowDiff(
    IngressFlowState flow,
    FlowPlacement from,
    List<Tunnel> possibleTunnels,
    LinkLoadVector maxLoad,
    LinkLoadVector minLoad,
    FlowPlacement to,
    boolean ingressUpToDate,
    boolean staysOnFallback,
    Optional<String> obstacle) {

  static FlowDiff of(
      IngressFlowState flow,
      PlanningSnapshot snapshot,
      TunnelRegistry tunnels,
      TunnelAndWeightBuilder placer) {
    IngressFlowState.TrafficEffect expected = flow.effect(flow.expected, tunnels);
    IngressFlowState.TrafficEffect acknowledged =
        flow.acknowledged.equals(flow.expected)
            ? expected
            : flow.effect(flow.acknowledged, tunnels);
    LinkLoadVector maxLoad = expected.maxLoad().max(acknowledged.maxLoad());
    List<Tunnel> possibleTunnels = new ArrayList<>(expected.split().tunnels());
    acknowledged.split().tunnels().stream()
        .filter(tunnel -> !possibleTunnels.contains(tunnel))
        .forEach(possibleTunnels::add);
    boolean reachable = snapshot.isReachable(flow.ingress);
    // The tunnels of a flow whose ingress is down, and that has no path now, only take up slots.
    boolean abandoned = !snapshot.network().node(flow.ingress).getUp() && flow.targetMbps() == 0;
    FlowPlacement from =
        new FlowPlacement(
            expected.split(),
            abandoned ? List.of() : reachable ? expected.split().tunnels() : possibleTunnels,
            expected.rateMbps(),
            reachable ? expected.maxLoad() : maxLoad,
            expected.minLoad(),
            flow.workingPaths(expected.split(), expected.rateMbps()));

    Network network = snapshot.network();
    Optional<String> obstacle =
        flow.route().flatMap(route -> RoutingTargetValidator.obstacle(network, route));
    List<PathRate> paths = flow.route().map(FlowRoute::getPaths).orElse(List.of());
    FlowPlacement to = obstacle.isPresent() ? from : placer.place(paths, flow.targetMbps());
    if (flow.targetsFallback()) {
      LinkLoadVector load = flow.fallbackTraffic().finalLoad();
      to = FlowPlacement.onFallback(flow.note.getOfferedMbps(), load, load);
      if (!flow.fallbackTraffic().deliversAfter()) {
        obstacle = Optional.of("the fallback does not reach " + flow.note.getDst());
      }
    }
    boolean upToDate = obstacle.isEmpty() && isIngressUpToDate(flow, from, to, reachable);
    if (upToDate && !to.tunnels().isEmpty()) {
      from =
          new FlowPlacement(
              from.split(),
              from.tunnels(),
              from.rateMbps(),
              from.load(),
              from.load(),
              from.paths());
      to = from;
    }
    if (obstacle.isEmpty() && !upToDate && !reachable) {
      obstacle = Optional.of(snapshot.whyUnreachable(flow.ingress));
    }
    if (obstacle.isEmpty()) {
      obstacle = to.tunnels().stream().flatMap(tunnel -> tunnel.obstacle().stream()).findFirst();
    }
    if (obstacle.isEmpty() && flow.deletesRulesAt(to)) {
      obstacle =
          flow.repairsOnWiderFlows(tunnels).stream()
              .filter(repair -> !snapshot.isReachable(repair.node()))
              .map(repair -> snapshot.whyUnreachable(repair.node()))
              .findFirst();
    }
    return new FlowDiff(
        flow,
        from,
        possibleTunnels,
        maxLoad,
        expected.minLoad().min(acknowledged.minLoad()),
        to,
        upToDate,
        flow.fallsToFallback(flow.expected)
            || (!reachable && flow.fallsToFallback(flow.acknowledged)),
        obstacle);
  }

  /** Whether the plan has anything to do for it, even if only to repair a tunnel. */
  boolean needsWork() {
    return !ingressUpToDate
        || !to.tunnels().stream().allMatch(Tunnel::isIntact)
        || (flow.targetsFallback()
            && (isMovedByFallback() || from.load().minus(to.load()).size() > 0));
  }

  /** Whether the plan's changes to the fallback would move traffic of this flow. */
  boolean isMovedByFallback() {
    return (flow.fallsToFallback(flow.acknowledged) || flow.fallsToFallback(flow.expected))
        && flow.fallbackTraffic().rerouted();
  }

  /** Its placement while the fallback changes, and afterwards if its ingress is left alone. */
  FlowPlacement unmoved() {
    return staysOnFallback && isMovedByFallback()
        ? from.withLoadUpTo(from.load().max(flow.fallbackTraffic().transitLoad()))
        : from;
  }

  /**
   * The rate that it should keep while it moves: the lower of what it delivers now and its target.
   */
  double guaranteedMbps() {
    return Math.min(FlowRates.rateMbps(from.paths()), to.rateMbps());
  }

  /** Whether some of its traffic is being lost, or failed over. */
  boolean isDisrupted(Network network) {
    return from.rateMbps() > 0
        && (from.split().crossesFailedLink(network)
            || !from.tunnels().stream().allMatch(Tunnel::isIntact));
  }

  private static boolean isIngressUpToDate(
      IngressFlowState flow, FlowPlacement from, FlowPlacement to, boolean reachable) {
    return (reachable || flow.acknowledged.equals(flow.expected))
        && to.split().isSameAs(from.split())
        && IngressWriteSequence.between(
                flow.expected, flow.entriesFor(to, true, flow.expected, from.split()))
            .isEmpty();
  }
}
