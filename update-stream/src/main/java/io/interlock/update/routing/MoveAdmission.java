package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.Tunnel;
import io.interlock.update.ordering.FlowMove;
import io.interlock.update.ordering.LinkAndTableUsage;
import io.interlock.update.ordering.MoveOrderingProblem;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Decides how full each link may get during an update, and which flows this plan moves. A flow is
 * held back if a switch or link that it needs is unavailable, or if it would not fit beside the
 * other flows that are held back.
 */
final class MoveAdmission {
  private final PlanningSnapshot snapshot;
  private final Network network;
  private final UpdatePlanBuilder builder;
  private final List<FlowDiff> diffs;
  private final SortedMap<Integer, String> heldBack = new TreeMap<>();

  /** The room on each link and in each table once the operations in flight have ended. */
  private final long[] free;

  /** The part of each link's limit that is allowed only because the link starts overloaded. */
  private final long[] overloadAllowance;

  MoveAdmission(
      PlanningSnapshot snapshot,
      UpdatePlanBuilder builder,
      List<FlowDiff> diffs,
      SettledFlows settled,
      List<Tunnel> tunnels,
      RoutingTarget target,
      long[] straySlots) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.builder = builder;
    this.diffs = diffs;
    overloadAllowance = new long[network.linkCount()];
    setLinkLimits(target, settled);
    free = new long[LinkAndTableResources.count(network)];
    for (int resource = 0; resource < free.length; resource++) {
      int node = resource - network.linkCount();
      free[resource] =
          builder.available(resource) - (node < 0 ? 0 : builder.slotsUsed(node) - straySlots[node]);
    }
    IntStream.range(0, settled.load.length).forEach(link -> free[link] -= settled.load[link]);
    holdBackFlowsThatDoNotFit(new PostUpdateHeadroom(free.clone(), tunnels, settled.tunnels));
    long[] load = new long[network.linkCount()];
    diffs.forEach(diff -> diff.from().load().addTo(load));
    IntStream.range(0, load.length).forEach(link -> free[link] -= load[link]);
  }

  long[] free() {
    return free;
  }

  /**
   * Takes the overload allowance away if the moves still fit without a search, so that no flow
   * moves onto an overloaded link until it is relieved. It must be called before any step has added
   * load to a link.
   */
  void dropOverloadAllowanceIfEasy(MoveOrderingProblem problem) {
    if (Arrays.stream(overloadAllowance).allMatch(amount -> amount == 0)) {
      return;
    }
    LinkAndTableUsage strict = problem.start().copy();
    strict.lowerLimits(overloadAllowance);
    if (new MoveOrderingProblem(problem.moves(), strict, problem.placer(), problem.settings())
        .isEasy()) {
      problem.start().lowerLimits(overloadAllowance);
      IntStream.range(0, overloadAllowance.length)
          .forEach(link -> builder.lowerLimit(link, overloadAllowance[link]));
    }
  }

  /**
   * A move for each flow that gets operations. A move's flow number is its index among the diffs.
   */
  List<FlowMove> moves() {
    List<FlowMove> moves = new ArrayList<>();
    for (int flow = 0; flow < diffs.size(); flow++) {
      FlowDiff diff = diffs.get(flow);
      if (heldBack.containsKey(flow) ? needsRulesFirst(diff) : diff.needsWork()) {
        FlowPlacement to = heldBack.containsKey(flow) ? FlowPlacement.UNROUTED : diff.to();
        moves.add(
            new FlowMove(
                flow,
                weight(diff),
                diff.from(),
                to,
                Math.min(diff.guaranteedMbps(), to.rateMbps())));
      }
    }
    return moves;
  }

  /**
   * Whether a wider flow's rules are carrying this flow's packets, and its ingress can be written.
   * It then needs its own rules before the wider flow moves.
   */
  boolean needsRulesFirst(FlowDiff diff) {
    IngressFlowState flow = diff.flow();
    return flow.fallsToWiderFlow(flow.expected) && snapshot.isReachable(flow.ingress);
  }

  /** Whether the plan takes the flow to its target. */
  boolean admits(int flow) {
    return !heldBack.containsKey(flow) && diffs.get(flow).needsWork();
  }

  void holdBack(FlowMove move, String reason) {
    heldBack.putIfAbsent(move.flow(), reason);
  }

  /**
   * Which flows are held back, and why. A flow that only has entries left on a switch that is down
   * does not count.
   */
  Optional<String> shortfall() {
    List<Integer> flows =
        heldBack.keySet().stream()
            .filter(
                flow ->
                    network.node(diffs.get(flow).flow().ingress).getUp()
                        || diffs.get(flow).flow().targetMbps() > 0)
            .toList();
    return flows.stream()
        .findFirst()
        .map(
            first ->
                "flow "
                    + diffs.get(first).flow().note.getId()
                    + (flows.size() > 1 ? " and " + (flows.size() - 1) + " more" : "")
                    + " could not move: "
                    + heldBack.get(first));
  }

  /**
   * Sets each link's limit to the largest of its capacity, its starting load and, if overload is
   * allowed, its target load. Both loads include other owners' reservations, the latter only as far
   * as the planner knew of them.
   */
  private void setLinkLimits(RoutingTarget routing, SettledFlows settled) {
    double[] reservedMbps = LinkLoads.byLink(network, routing.getReserved());
    double[] onFallbackMbps = new double[network.linkCount()];
    for (FlowRoute route : routing.getOnFallback()) {
      for (PathRate path : route.getPaths()) {
        Arrays.stream(network.linksOf(path.getNodes()))
            .filter(link -> link != Network.NONE)
            .forEach(link -> onFallbackMbps[link] += path.getRateMbps());
      }
    }
    long[] maxLoad = settled.load.clone();
    long[] start = settled.load.clone();
    long[] target = settled.load.clone();
    for (FlowDiff diff : diffs) {
      diff.maxLoad().addTo(maxLoad);
      diff.minLoad().addTo(start);
      if (!diff.flow().targetsFallback()
          && diff.flow()
              .route()
              .flatMap(route -> RoutingTargetValidator.obstacle(network, route))
              .isEmpty()) {
        diff.to().load().addTo(target);
      }
    }
    for (int link = 0; link < maxLoad.length; link++) {
      long capacity = LinkAndTableResources.units(network.capacityMbps(link));
      long others = Math.min(snapshot.othersUse().get(link), snapshot.othersUseNow().get(link));
      long planned =
          target[link]
              + LinkAndTableResources.units(onFallbackMbps[link])
              + Math.min(others, LinkAndTableResources.units(reservedMbps[link]));
      long strict = Math.max(capacity, snapshot.settings().getAllowOverload() ? planned : 0);
      long bound = Math.max(strict, start[link] + others);
      overloadAllowance[link] = bound - strict;
      builder.setLinkUse(
          link,
          maxLoad[link],
          bound
              - strict
              + LinkAndTableResources.withRoundingSlack(strict)
              + diffs.size()
              + settled.flows.size());
    }
  }

  /**
   * Holds back flows, lowest weight first, until the final state fits. A new target that overfills
   * a table is refused instead, unless some flow is held back already.
   */
  private void holdBackFlowsThatDoNotFit(PostUpdateHeadroom headroom) {
    List<Integer> movers = new ArrayList<>();
    for (int flow = 0; flow < diffs.size(); flow++) {
      FlowDiff diff = diffs.get(flow);
      if (diff.obstacle().isPresent()) {
        heldBack.put(flow, diff.obstacle().get());
      } else if (diff.needsWork()) {
        movers.add(flow);
      }
      boolean moves = diff.obstacle().isEmpty() && diff.needsWork();
      headroom.add(moves ? diff.to() : diff.unmoved(), moves, 1);
    }
    boolean refusable = snapshot.newTarget() && heldBack.isEmpty();
    movers.sort(
        Comparator.<Integer>comparingDouble(flow -> weight(diffs.get(flow)))
            .thenComparing(Comparator.reverseOrder()));
    for (boolean changed = true; changed; ) {
      changed = false;
      for (int flow : movers) {
        FlowDiff diff = diffs.get(flow);
        int resource =
            heldBack.containsKey(flow) ? -1 : headroom.overfilledBy(diff.from(), diff.to());
        if (resource >= network.linkCount() && refusable && heldBack.isEmpty()) {
          throw tableTooSmall(resource, headroom);
        } else if (resource >= 0) {
          heldBack.put(
              flow,
              "there is no room "
                  + (resource < network.linkCount() ? "on " : "in ")
                  + LinkAndTableResources.name(LinkAndTableResources.key(network, resource)));
          headroom.add(diff.to(), true, -1);
          headroom.add(diff.unmoved(), false, 1);
          changed = true;
        }
      }
    }
  }

  private BadInputException tableTooSmall(int table, PostUpdateHeadroom headroom) {
    long room = builder.available(table);
    return new BadInputException(
        LinkAndTableResources.name(LinkAndTableResources.key(network, table))
            + " has room for "
            + room
            + " entries, and the routing needs "
            + (room - headroom.free(table)));
  }

  static double weight(FlowDiff diff) {
    return diff.flow().route().map(FlowRoute::getWeight).orElse(0.0);
  }
}
