package io.interlock.update.routing;

import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.PathRate;
import io.interlock.records.Rule;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FallbackRoutingTable;
import io.interlock.update.forwarding.FallbackRoutingTable.FallbackTraffic;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.IngressTrafficSplit;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.forwarding.TunnelRegistry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A flow with its entries at its ingress switch, as one plan finds them. The target lists the flow,
 * or has dropped it while the ingress may still hold it.
 *
 * <p>Flows between the same two switches are told apart by DSCP and port. One flow is wider than
 * another if its rules also match the other's packets. It carries those packets whenever the
 * narrower flow has no rules of its own. With no wider flow, the fallback carries them.
 */
final class IngressFlowState {
  /** Rate limits that differ by less than this fraction count as equal. */
  private static final double LIMIT_TOLERANCE = 1e-7;

  /**
   * What one state of the flow's entries does to traffic.
   *
   * @param maxLoad the most that it can put on each link, whether or not links that are down come
   *     back
   * @param minLoad what it certainly puts on each link
   */
  record TrafficEffect(
      IngressTrafficSplit split, double rateMbps, LinkLoadVector maxLoad, LinkLoadVector minLoad) {}

  /** A tunnel's entries on one switch, which an operation in flight is repairing. */
  record TunnelRepair(int node, List<String> identities) {}

  final FlowNote note;
  final int ingress;

  /**
   * Its entries as the switch has acknowledged them, and as expected after its operation in flight.
   */
  final FlowIngressEntries acknowledged;

  final FlowIngressEntries expected;

  /**
   * The flows whose rules match its packets while it has none, and those whose packets its rules
   * match.
   */
  final List<IngressFlowState> widerFlows = new ArrayList<>(0);

  final List<IngressFlowState> narrowerFlows = new ArrayList<>(0);

  private final Network network;
  private final @Nullable FlowRoute route;
  private final List<FieldMatch> prefixes;

  /** The rate that it is assumed to offer, for link accounting, until its entries next change. */
  private final double startingMbps;

  private final FallbackRoutingTable fallback;
  private final boolean plannedOnFallback;
  private @Nullable FallbackTraffic fallbackTraffic;

  IngressFlowState(
      Network network,
      FlowNote note,
      @Nullable FlowRoute route,
      double startingMbps,
      List<FieldMatch> prefixes,
      FlowIngressEntries acknowledged,
      FlowIngressEntries expected,
      FallbackRoutingTable fallback,
      boolean plannedOnFallback) {
    this.fallback = fallback;
    this.plannedOnFallback = plannedOnFallback;
    this.network = network;
    this.note = note;
    this.ingress = network.switchNumber(note.getSrc());
    this.route = route;
    this.startingMbps = startingMbps;
    this.prefixes = prefixes;
    this.acknowledged = acknowledged;
    this.expected = expected;
  }

  /** Absent if the target no longer lists the flow. */
  Optional<FlowRoute> route() {
    return Optional.ofNullable(route);
  }

  int egress() {
    return network.switchNumber(note.getDst());
  }

  /** Whether its target is to have no rules, and to take the fallback with its whole demand. */
  boolean targetsFallback() {
    return plannedOnFallback && fallback.isEnabled() && hasTraffic() && widerFlows.isEmpty();
  }

  /**
   * Whether it can take the fallback as planned only once flows that are leaving have lost their
   * rules.
   */
  boolean waitsForLeavingFlows() {
    return plannedOnFallback
        && fallback.isEnabled()
        && hasTraffic()
        && !widerFlows.isEmpty()
        && widerFlows.stream().allMatch(wider -> wider.route == null);
  }

  /**
   * Whether it needs rules even with no path, to drop its packets. The fallback or a wider flow's
   * rules would otherwise carry them, on capacity that was given to others.
   */
  boolean needsOwnRules() {
    return hasTraffic() && !targetsFallback() && (fallback.mayForward() || !widerFlows.isEmpty());
  }

  /** Whether, in this state, the fallback may be carrying some of its packets. */
  boolean fallsToFallback(FlowIngressEntries state) {
    return lacksRules(state) && fallback.mayForward();
  }

  /** What the fallback does with its whole demand. It must have a destination. */
  FallbackTraffic fallbackTraffic() {
    if (fallbackTraffic == null) {
      fallbackTraffic = fallback.traffic(ingress, egress(), note.getOfferedMbps());
    }
    return fallbackTraffic;
  }

  private boolean hasTraffic() {
    return route != null && note.getOfferedMbps() > 0 && !prefixes.isEmpty();
  }

  private boolean lacksRules(FlowIngressEntries state) {
    return hasTraffic() && state.rules().size() < prefixes.size();
  }

  /**
   * Whether its rules, present or planned, match the packets of another flow between the same
   * switches while that flow has no rules.
   */
  boolean covers(IngressFlowState sibling) {
    int dscp = sibling.note.getDscp();
    return note.getNumber() != sibling.note.getNumber()
        && (note.getCatchAll()
            || note.getDscp() == dscp
            || Stream.concat(acknowledged.rules().stream(), expected.rules().stream())
                .anyMatch(rule -> FlowClassifiers.acceptsDscp(rule, dscp)));
  }

  /** Whether, in this state, a wider flow's rules may be carrying its packets. */
  boolean fallsToWiderFlow(FlowIngressEntries state) {
    return lacksRules(state) && !widerFlows.isEmpty();
  }

  /** Whether reaching this placement deletes the rules that it has. */
  boolean deletesRulesAt(FlowPlacement to) {
    return to.tunnels().isEmpty() && !needsOwnRules() && !expected.rules().isEmpty();
  }

  /**
   * The repairs in flight on the tunnels of wider flows, which would carry its packets if it had no
   * rules. Each repair was released after checking room for the traffic that entered its tunnel at
   * that time. So this flow must keep its rules until those repairs are acknowledged.
   */
  List<TunnelRepair> repairsOnWiderFlows(TunnelRegistry tunnels) {
    return widerFlows.stream()
        .flatMap(
            other ->
                Stream.of(other.acknowledged, other.expected)
                    .map(state -> other.split(state, tunnels)))
        .flatMap(split -> split.tunnels().stream())
        .distinct()
        .flatMap(
            tunnel ->
                tunnel
                    .hopsBeingRepaired()
                    .mapToObj(hop -> new TunnelRepair(tunnel.node(hop), tunnel.identities(hop))))
        .toList();
  }

  /** The rate that it carries once it has reached its target. */
  double targetMbps() {
    if (route == null) {
      return 0;
    }
    return isLimited(route) ? FlowRates.rateMbps(route.getPaths()) : note.getOfferedMbps();
  }

  List<Rule> rules(boolean metered) {
    return IngressWriteSequence.rules(network, note, prefixes, metered);
  }

  IngressTrafficSplit split(FlowIngressEntries state, TunnelRegistry tunnels) {
    Group group = state.group();
    return group == null
        ? IngressTrafficSplit.NONE
        : IngressTrafficSplit.read(network, ingress, group, tunnels);
  }

  TrafficEffect effect(FlowIngressEntries state, TunnelRegistry tunnels) {
    IngressTrafficSplit split = split(state, tunnels);
    double rateMbps = state.carriedMbps(startingMbps);
    // Entries on a switch that is down cannot be removed, and must not hold room for as long.
    if (!network.node(ingress).getUp()) {
      return new TrafficEffect(split, rateMbps, LinkLoadVector.NONE, LinkLoadVector.NONE);
    }
    LinkLoadVector nominal = split.load(network, rateMbps);
    LinkLoadVector maxLoad =
        split.crossesFailedLink(network)
            ? nominal.max(split.loadAfterFailover(network, rateMbps))
            : nominal;
    LinkLoadVector minLoad = LinkLoadVector.NONE;
    if (route != null && isFullyInstalled(state, split)) {
      double certainMbps = state.carriedMbps(note.getOfferedMbps());
      minLoad = certainMbps == rateMbps ? nominal : split.load(network, certainMbps);
      minLoad =
          split.crossesFailedLink(network)
              ? minLoad.min(split.loadAfterFailover(network, certainMbps))
              : minLoad;
    }
    if (fallsToWiderFlow(state)) {
      for (IngressFlowState other : widerFlows) {
        maxLoad =
            maxLoad.plus(
                other
                    .loadFromNarrowerFlow(other.acknowledged, note.getOfferedMbps(), tunnels)
                    .max(
                        other.loadFromNarrowerFlow(
                            other.expected, note.getOfferedMbps(), tunnels)));
      }
    }
    if (fallsToFallback(state)) {
      maxLoad = maxLoad.max(fallbackTraffic().maxLoad());
      minLoad =
          state.rules().isEmpty() && widerFlows.isEmpty() ? fallbackTraffic().minLoad() : minLoad;
    }
    return new TrafficEffect(split, rateMbps, maxLoad, minLoad);
  }

  /** The paths of a split that deliver their traffic. */
  List<PathRate> workingPaths(IngressTrafficSplit split, double rateMbps) {
    if (!split.tunnels().stream().allMatch(Tunnel::isIntact)) {
      return List.of();
    }
    return split.paths(rateMbps).stream()
        .filter(
            path ->
                Arrays.stream(network.linksOf(path.getNodes()))
                    .allMatch(link -> link != Network.NONE && network.capacityMbps(link) > 0))
        .toList();
  }

  /**
   * The ingress entries that put the flow on a placement, whose tunnels must have their tags. The
   * old group and meter are kept if they differ only by rounding.
   */
  FlowIngressEntries entriesFor(
      FlowPlacement placement,
      boolean reachesTarget,
      FlowIngressEntries before,
      IngressTrafficSplit beforeSplit) {
    if (reachesTarget && placement.tunnels().isEmpty() && !needsOwnRules()) {
      return FlowIngressEntries.NOTHING;
    }
    Group group = placement.split().group(network, note.getNumber());
    Group oldGroup = before.group();
    if (oldGroup != null
        && placement.split().isSameAs(beforeSplit)
        && oldGroup.equals(beforeSplit.group(network, note.getNumber()))) {
      group = oldGroup;
    }
    boolean metered =
        !note.getDemandStated()
            || placement.rateMbps()
                < note.getOfferedMbps() * (1 - (reachesTarget ? 0 : LIMIT_TOLERANCE / 100));
    Meter meter = metered ? new Meter(note.getNumber(), placement.rateMbps()) : null;
    Meter oldMeter = before.meter();
    if (metered
        && oldMeter != null
        && Math.abs(oldMeter.getRateMbps() - placement.rateMbps())
            <= LIMIT_TOLERANCE * placement.rateMbps()) {
      meter = oldMeter;
    }
    return new FlowIngressEntries(rules(metered), group, meter);
  }

  /** Whether a route gives a demand, and one that its rates do not exceed. */
  static boolean statesDemand(FlowRoute route) {
    return route
        .getDemandMbps()
        .filter(
            demand -> FlowRates.rateMbps(route.getPaths()) <= demand * (1 + FlowRates.TOLERANCE))
        .isPresent();
  }

  private static boolean isLimited(FlowRoute route) {
    return !statesDemand(route) || FlowRates.isLimited(route);
  }

  /**
   * The most load that this flow's entries can put on links by carrying a narrower flow's packets.
   */
  private LinkLoadVector loadFromNarrowerFlow(
      FlowIngressEntries state, double offeredMbps, TunnelRegistry tunnels) {
    IngressTrafficSplit split = split(state, tunnels);
    double rateMbps = state.carriedMbps(offeredMbps);
    return split.load(network, rateMbps).max(split.loadAfterFailover(network, rateMbps));
  }

  /** Whether it has all its rules, they agree with its meter, and its tunnels are confirmed. */
  private boolean isFullyInstalled(FlowIngressEntries state, IngressTrafficSplit split) {
    return state.rules().size() == prefixes.size()
        && state.rules().stream()
            .allMatch(rule -> FlowIngressEntries.isMetered(rule) == (state.meter() != null))
        && split.tunnels().stream().allMatch(Tunnel::isConfirmed);
  }
}
