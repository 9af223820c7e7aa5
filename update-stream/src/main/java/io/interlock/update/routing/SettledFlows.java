package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.RoutingTarget;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.RoutingDeltas;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The flows that a plan can leave alone without reading their entries: the switches hold the last
 * target, and the new one gives these flows the same paths, split and limit. They count only by
 * their load and by the tunnels that they keep in use.
 *
 * <p>Flows between one pair of switches match each other's packets, so a pair is settled only
 * whole.
 */
final class SettledFlows {
  /** Rates that differ by less than this fraction differ by the arithmetic that scaled them. */
  private static final double ROUNDING = 1e-12;

  private record Pair(String src, String dst) {}

  /** A settled flow, with its note brought up to its new demand. */
  record SettledFlow(FlowNote note, FlowRoute route) {}

  final List<SettledFlow> flows = new ArrayList<>();

  /** The target's other flows, and the notes of all flows that are not settled. */
  final List<FlowRoute> otherRoutes = new ArrayList<>();

  final List<FlowNote> otherNotes = new ArrayList<>();

  /** What the settled flows put on each link. */
  final long[] load;

  /** The tunnels that they use. */
  final List<Tunnel> tunnels = new ArrayList<>();

  SettledFlows(
      PlanningSnapshot snapshot,
      List<FlowRoute> routes,
      List<FlowNote> notes,
      TunnelAndWeightBuilder placer) {
    load = new long[snapshot.network().linkCount()];
    if (!(snapshot.installedTarget().orElse(null) instanceof RoutingTarget installed)) {
      otherRoutes.addAll(routes);
      otherNotes.addAll(notes);
      return;
    }
    Set<Pair> changed = changedPairs(installed.getFlows(), routes);
    if (snapshot.settings().getForwarding() == ForwardingKind.WCMP) {
      // A version is known by its rounded weights, which the least change of rates can tip.
      routes.stream()
          .filter(route -> route.getPaths().size() > 1)
          .forEach(route -> changed.add(new Pair(route.getSrc(), route.getDst())));
    }
    Map<String, FlowRoute> settled = new HashMap<>(2 * routes.size());
    for (FlowRoute route : routes) {
      if (changed.contains(new Pair(route.getSrc(), route.getDst()))) {
        otherRoutes.add(route);
      } else {
        settled.put(route.getId(), route);
      }
    }
    BitSet used = new BitSet();
    for (FlowNote note : notes) {
      FlowRoute route = settled.get(note.getId());
      if (route != null && InstalledFlowMatcher.isNoteOf(note, route)) {
        add(note, route, placer, used);
      } else {
        otherNotes.add(note);
      }
    }
  }

  private void add(FlowNote old, FlowRoute route, TunnelAndWeightBuilder placer, BitSet used) {
    double offeredMbps = route.getDemandMbps().orElseThrow();
    FlowNote note =
        new FlowNote(
            old.getId(),
            old.getSrc(),
            old.getDst(),
            old.getAskedDscp().orElse(null),
            old.getNumber(),
            old.getDscp(),
            old.getPort(),
            old.getCatchAll(),
            offeredMbps,
            true);
    flows.add(new SettledFlow(note, route));
    FlowPlacement placement =
        placer.place(
            route.getPaths(),
            FlowRates.isLimited(route) ? FlowRates.rateMbps(route.getPaths()) : offeredMbps);
    placement.load().addTo(load);
    for (Tunnel tunnel : placement.tunnels()) {
      if (!used.get(tunnel.number)) {
        used.set(tunnel.number);
        tunnels.add(tunnel);
      }
    }
  }

  private static Set<Pair> changedPairs(List<FlowRoute> installed, List<FlowRoute> routes) {
    Map<String, FlowRoute> before = new HashMap<>(2 * installed.size());
    installed.forEach(route -> before.put(route.getId(), route));
    List<FlowRoute> changed = new ArrayList<>();
    for (FlowRoute route : routes) {
      FlowRoute old = before.get(route.getId());
      if (old != null && needsSameEntries(old, route)) {
        before.remove(route.getId());
      } else {
        changed.add(route);
      }
    }
    changed.addAll(before.values());
    return changed.stream()
        .map(route -> new Pair(route.getSrc(), route.getDst()))
        .collect(Collectors.toCollection(HashSet::new));
  }

  private static boolean needsSameEntries(FlowRoute old, FlowRoute route) {
    double oldMbps = FlowRates.rateMbps(old.getPaths());
    double rateMbps = FlowRates.rateMbps(route.getPaths());
    boolean same =
        oldMbps > 0
            && rateMbps > 0
            && RoutingDeltas.hasSamePaths(old, route)
            && IngressFlowState.statesDemand(old)
            && IngressFlowState.statesDemand(route)
            && FlowRates.isLimited(old) == FlowRates.isLimited(route);
    double scale = FlowRates.isLimited(route) ? 1 : rateMbps / oldMbps;
    for (int at = 0; same && at < route.getPaths().size(); at++) {
      double pathMbps = route.getPaths().get(at).getRateMbps();
      same =
          Math.abs(pathMbps - scale * old.getPaths().get(at).getRateMbps()) <= ROUNDING * pathMbps;
    }
    return same;
  }
}
