package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.FlowsOnFallback;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.Plan;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.OwnerNames;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Plans the update to a {@link RoutingTarget}. It owns the tunnels, WCMP versions, ingress entries
 * and fallback routes.
 */
public final class RoutingUpdatePlanner implements UpdatePlanner<RoutingTarget> {
  private static final RoutingTarget NO_FLOWS =
      new RoutingTarget(0L, 0L, 0L, 0L, "start", List.of(), List.of(), List.of());

  @Override
  public Class<RoutingTarget> targetType() {
    return RoutingTarget.class;
  }

  @Override
  public TargetHeader header(RoutingTarget target) {
    return new TargetHeader(
        OwnerNames.ROUTING, target.getPlan(), target.getCause(), target.getView());
  }

  /**
   * An empty routing, so that fallback routes are installed before there is any traffic to plan
   * for.
   */
  @Override
  public Optional<RoutingTarget> initialTarget() {
    return Optional.of(NO_FLOWS);
  }

  /**
   * Refuses a target that does not fit the network view that it was made for. If a later view has
   * outdated the target, it is followed as far as possible until the next target arrives.
   */
  @Override
  public Plan plan(PlanningSnapshot snapshot, RoutingTarget target) {
    RoutingUpdateBuilder builder = new RoutingUpdateBuilder(snapshot, target);
    if (snapshot.newTarget() && target.getView() == snapshot.view().getVersion()) {
      builder.requireLiveLinks();
    }
    return builder.plan();
  }

  @Override
  public void onUpdateEnded(
      RoutingTarget target,
      Optional<PlanningSnapshot> now,
      UpdateReport.Builder report,
      Decision decision) {
    report.setInterval(target.getInterval()).setIntervalTimeMs(target.getIntervalTimeMs());
    Set<String> onFallback = new HashSet<>();
    if (now.filter(snapshot -> snapshot.settings().getFallback()).isPresent()) {
      target.getOnFallback().forEach(route -> onFallback.add(route.getId()));
    }
    report.setUnrouted(
        target.getFlows().stream()
            .filter(route -> route.getDemandMbps().orElse(0.0) > 0 && route.getPaths().isEmpty())
            .map(FlowRoute::getId)
            .filter(id -> !onFallback.contains(id))
            .toList());
    if (report.getUpdate() != 0 && !target.getOnFallback().isEmpty()) {
      List<String> names = target.getOnFallback().stream().map(FlowRoute::getId).toList();
      decision.emit(Topic.PROGRESS, new FlowsOnFallback(report.getUpdate(), names));
    }
    if (now.isEmpty() || target.equals(NO_FLOWS)) {
      return;
    }
    PlanningSnapshot snapshot = now.get();
    Optional<RoutingUpdateBuilder> reached =
        report.getOutcome() == Outcome.COMPLETED ? Optional.empty() : installed(snapshot, target);
    boolean asTarget =
        report.getOutcome() == Outcome.COMPLETED && snapshot.sharedPlan() == target.getPlan();
    List<FlowRoute> routes =
        report.getOutcome() == Outcome.COMPLETED && !asTarget
            ? target.getFlows()
            : reached.map(RoutingUpdateBuilder::acknowledgedRoutes).orElse(List.of());
    report.setUtilizationAfter(
        report.getOutcome() == Outcome.COMPLETED || report.getOutcome() == Outcome.SHADOWED
            ? plannedUtilization(snapshot, target)
            : reached.map(RoutingUpdateBuilder::acknowledgedUtilization).orElse(0.0));
    decision.emit(
        Topic.TE_JOURNAL,
        new RoutingApplied(
            target.getPlan(), report.getOutcome(), routes, switches(snapshot), asTarget));
  }

  /** The target's flows as the switches hold them; empty if the target is malformed. */
  private static Optional<RoutingUpdateBuilder> installed(
      PlanningSnapshot snapshot, RoutingTarget target) {
    try {
      return Optional.of(new RoutingUpdateBuilder(snapshot, target));
    } catch (BadInputException malformed) {
      return Optional.empty();
    }
  }

  private static double plannedUtilization(PlanningSnapshot snapshot, RoutingTarget target) {
    List<FlowRoute> routes = new ArrayList<>(target.getFlows());
    routes.addAll(target.getOnFallback());
    return snapshot.utilizationWith(
        Arrays.stream(FlowRates.loadsMbps(snapshot.network(), routes))
            .mapToLong(LinkAndTableResources::units)
            .toArray());
  }

  private static List<Switch> switches(PlanningSnapshot snapshot) {
    Network network = snapshot.network();
    List<Switch> switches = new ArrayList<>();
    for (int node = 0; node < network.switchCount(); node++) {
      switches.add(Switch.newBuilder(network.node(node)).setUp(snapshot.isReachable(node)).build());
    }
    return switches;
  }
}
