package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingTarget;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.Plan;
import io.interlock.records.update.RoutingMemo;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FallbackRoutePlanner;
import io.interlock.update.forwarding.FallbackRoutingTable;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import io.interlock.update.forwarding.TunnelRegistry;
import io.interlock.update.ordering.FlowMove;
import io.interlock.update.ordering.FlowMoveSchedule;
import io.interlock.update.ordering.LinkAndTableUsage;
import io.interlock.update.ordering.MoveOrderingProblem;
import io.interlock.update.ordering.TrafficShift;
import io.interlock.update.ordering.UpdateOrdering;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;

/**
 * Builds one routing update plan. In order, it compares each flow with its target, admits the moves
 * that fit, changes the fallback routes, deletes stray entries, relieves overload, orders the
 * moves, and turns them into steps.
 */
final class RoutingUpdateBuilder {
  private static final RoutingMemo EMPTY_MEMO = new RoutingMemo(List.of(), List.of(), List.of());

  /** A plan, and the destinations whose fallback it changes only by dropping a flow meanwhile. */
  private record Attempt(Plan plan, Set<Integer> interruptedDestinations) {}

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final TunnelRegistry tunnels;
  private final TunnelAndWeightBuilder placer;
  private final UpdateOrdering ordering;
  private final RoutingTarget target;
  private final FallbackRoutingTable fallbackTable;
  private final List<IngressFlowState> flows;
  private final SettledFlows settled;

  /** Throws a {@link BadInputException} if the target is wrong on any network. */
  RoutingUpdateBuilder(PlanningSnapshot snapshot, RoutingTarget target) {
    this(snapshot, target, Set.of());
  }

  private RoutingUpdateBuilder(
      PlanningSnapshot snapshot, RoutingTarget target, Set<Integer> frozenDestinations) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.target = target;
    RoutingTargetValidator.requireSoundRates(target.getFlows());
    RoutingTargetValidator.requireSoundRates(target.getOnFallback());
    RoutingTargetValidator.requireSoundPaths(target.getOnFallback());
    RoutingMemo memo = snapshot.memo(RoutingMemo.class).orElse(EMPTY_MEMO);
    tunnels = new TunnelRegistry(snapshot, memo);
    placer = new TunnelAndWeightBuilder(snapshot, tunnels);
    ordering = UpdateOrdering.of(snapshot.settings().getScheduler());
    fallbackTable = new FallbackRoutingTable(snapshot, frozenDestinations);
    settled = new SettledFlows(snapshot, target.getFlows(), memo.getFlows(), placer);
    RoutingTargetValidator.requireSoundPaths(settled.otherRoutes);
    flows =
        InstalledFlowMatcher.match(
            snapshot,
            settled.otherNotes,
            settled.otherRoutes,
            target.getOnFallback(),
            fallbackTable);
  }

  /**
   * The highest utilization under the acknowledged entries of all owners, with the target's
   * demands.
   */
  double acknowledgedUtilization() {
    long[] load = settled.load.clone();
    flows.stream()
        .filter(flow -> flow.route().isPresent())
        .forEach(flow -> flow.effect(flow.acknowledged, tunnels).maxLoad().addTo(load));
    return snapshot.utilizationWith(load);
  }

  /** The listed flows as their ingresses have acknowledged them, carrying the target's demands. */
  List<FlowRoute> acknowledgedRoutes() {
    List<FlowRoute> routes = new ArrayList<>();
    settled.flows.forEach(flow -> routes.add(flow.route()));
    for (IngressFlowState flow : flows) {
      double rateMbps = flow.acknowledged.carriedMbps(flow.note.getOfferedMbps());
      flow.route()
          .map(
              route ->
                  FlowRoute.newBuilder(route)
                      .setPaths(flow.split(flow.acknowledged, tunnels).paths(rateMbps))
                      .build())
          .ifPresent(routes::add);
    }
    return routes;
  }

  /** Refuses a route that crosses a link which is down or absent. */
  void requireLiveLinks() {
    for (FlowRoute route : settled.otherRoutes) {
      Optional<String> obstacle = RoutingTargetValidator.obstacle(network, route);
      if (obstacle.isPresent()) {
        throw new BadInputException("flow " + route.getId() + ": " + obstacle.get());
      }
    }
  }

  Plan plan() {
    List<FlowDiff> diffs = diffs();
    Set<Integer> frozen = FallbackTrafficGuard.destinationsToFreeze(snapshot, diffs);
    if (frozen.isEmpty()) {
      Attempt whole = plan(diffs);
      return planTunnelsFirst(whole.interruptedDestinations()).orElse(whole.plan());
    }
    Plan plan = planWithFrozen(frozen);
    String reason =
        "the fallback to "
            + network.node(Collections.min(frozen)).getId()
            + " could not change: a flow from a switch that cannot be reached would overload a link";
    return Plan.newBuilder(plan).setShortfall(plan.getShortfall().orElse(reason)).build();
  }

  /**
   * A first plan that leaves the fallback alone where it has no room to move, because the moves of
   * other flows may make that room. Empty if there are no such moves left.
   */
  private Optional<Plan> planTunnelsFirst(Set<Integer> interrupted) {
    return Optional.of(interrupted)
        .filter(destinations -> !destinations.isEmpty())
        .map(this::planWithFrozen)
        .filter(plan -> UpdatePlanBuilder.operationCount(plan) > 0)
        .map(plan -> Plan.newBuilder(plan).setProvisional(true).build());
  }

  private Plan planWithFrozen(Set<Integer> destinations) {
    RoutingUpdateBuilder cautious = new RoutingUpdateBuilder(snapshot, target, destinations);
    return cautious.plan(cautious.diffs()).plan();
  }

  private List<FlowDiff> diffs() {
    List<FlowDiff> diffs = new ArrayList<>(flows.size());
    for (IngressFlowState flow : flows) {
      // After a failure the planner's target soon outdates this plan, and needs the core.
      if (Thread.currentThread().isInterrupted()) {
        throw new CancellationException();
      }
      diffs.add(FlowDiff.of(flow, snapshot, tunnels, placer));
    }
    return diffs;
  }

  private Attempt plan(List<FlowDiff> diffs) {
    UpdatePlanBuilder builder = new UpdatePlanBuilder(snapshot, true);
    FallbackRoutePlanner fallback = new FallbackRoutePlanner(snapshot, fallbackTable, builder);
    StrayEntryCleanup strays = new StrayEntryCleanup(snapshot, flows, tunnels, fallback);
    MoveAdmission admission =
        new MoveAdmission(
            snapshot, builder, diffs, settled, tunnels.all(), target, strays.slotsFreed());
    List<FlowMove> moves = admission.moves();
    LinkAndTableUsage usage = new LinkAndTableUsage(admission.free());
    usage.use(settled.tunnels);
    diffs.forEach(diff -> usage.use(diff.from().tunnels()));
    moves.forEach(move -> usage.use(move.to().tunnels()));
    MakeBeforeBreakSteps writer =
        new MakeBeforeBreakSteps(
            snapshot,
            builder,
            tunnels,
            placer.tunnelNoun(),
            diffs,
            usage,
            fallback.protectNestedPrefixes());
    writer.removeIdleTunnels();

    FallbackTrafficGuard guard = new FallbackTrafficGuard(snapshot, diffs, usage, writer);
    guard.prepareForChanges(fallback);
    UpdateStepBuilder fallbackInPlace = fallback.plan();
    strays.remove(builder, fallbackInPlace);

    List<FlowMove> needingRules = new ArrayList<>();
    List<FlowMove> others = new ArrayList<>();
    for (FlowMove move : moves) {
      (admission.needsRulesFirst(diffs.get(move.flow())) ? needingRules : others)
          .add(guard.remainderOf(move));
    }
    List<FlowMove> rest = separateFromWiderFlows(needingRules, usage, writer);
    for (FlowMove move : relieve(others, diffs, usage, writer)) {
      if (move.to().tunnels().isEmpty()) {
        guard.leaveTunnels(move, fallbackInPlace);
      } else {
        rest.add(move);
      }
    }
    MoveOrderingProblem problem = new MoveOrderingProblem(rest, usage, placer, snapshot.settings());
    if (ordering.isSafe() && needingRules.isEmpty() && !guard.takesRoom()) {
      admission.dropOverloadAllowanceIfEasy(problem);
    }
    FlowMoveSchedule schedule = ordering.order(problem);
    schedule
        .unfinished()
        .forEach(
            move ->
                admission.holdBack(
                    move,
                    "it is in a deadlock that slowing the allowed number of flows does not break"));
    writer.write(schedule);
    guard
        .finish(fallbackInPlace)
        .forEach(move -> admission.holdBack(move, "there is no room on its fallback path"));
    if (admission.shortfall().isEmpty()) {
      fallback.removeIfDisabled();
    }

    Plan plan =
        builder
            .finish(ordering.discipline(), tunnels.memo(flowNotes()))
            .setShortfall(admission.shortfall().orElse(null))
            .setProvisional(
                flows.stream()
                    .anyMatch(
                        flow ->
                            flow.waitsForLeavingFlows()
                                && flow.widerFlows.stream()
                                    .anyMatch(wider -> admission.admits(flows.indexOf(wider)))))
            .setConditions(PlannedConditions.of(snapshot, target, settled, diffs))
            .setFlowsMoved((int) diffs.stream().filter(diff -> !diff.ingressUpToDate()).count())
            .setUtilizationBefore(utilization(diffs))
            .build();
    return new Attempt(plan, guard.destinationsWithInterruptedFlows());
  }

  private List<FlowNote> flowNotes() {
    List<FlowNote> notes = new ArrayList<>();
    settled.flows.forEach(flow -> notes.add(flow.note()));
    flows.forEach(flow -> notes.add(flow.note));
    return notes;
  }

  /**
   * Writes rules first for flows whose packets a wider flow is carrying, since those packets would
   * otherwise move with the wider flow. A flow that does not fit yet gets rules that carry nothing.
   * Returns the moves that remain.
   */
  private List<FlowMove> separateFromWiderFlows(
      List<FlowMove> moves, LinkAndTableUsage usage, MakeBeforeBreakSteps writer) {
    List<FlowMove> narrowestFirst = new ArrayList<>(moves);
    narrowestFirst.sort(
        Comparator.comparing(
            move -> FlowClassifiers.specificity(flows.get(move.flow()).note),
            Comparator.reverseOrder()));
    List<FlowMove> rest = new ArrayList<>();
    for (FlowMove move : narrowestFirst) {
      if (usage.fits(move.asOneShift())) {
        writer.write(move.asOneShift(), null);
      } else {
        writer.write(TrafficShift.of(move, move.from(), FlowPlacement.UNROUTED), null);
        rest.add(new FlowMove(move.flow(), move.weight(), FlowPlacement.UNROUTED, move.to(), 0));
      }
    }
    return rest;
  }

  /** Puts the relief of overload and loss first, and returns the moves that remain. */
  private List<FlowMove> relieve(
      List<FlowMove> moves,
      List<FlowDiff> diffs,
      LinkAndTableUsage usage,
      MakeBeforeBreakSteps writer) {
    CongestionRelief relief = new CongestionRelief(placer, diffs, settled);
    List<FlowMove> left =
        ordering.lowersRateLimitsFirst() ? relief.lowerLimits(moves, usage, writer) : moves;
    relief.markUrgentMoves(left, writer);
    return left;
  }

  private double utilization(List<FlowDiff> diffs) {
    long[] load = settled.load.clone();
    diffs.forEach(diff -> diff.from().load().addTo(load));
    return snapshot.utilizationWith(load);
  }
}
