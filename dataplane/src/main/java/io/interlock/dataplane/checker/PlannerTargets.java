package io.interlock.dataplane.checker;

import io.interlock.records.Conditions;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The routing targets as the planner issued them. The checker takes demands and paths from these,
 * so that a scheduler which loses or misreads a flow cannot hide that.
 */
final class PlannerTargets {
  private static final String ROW = "target/";

  /** Besides the target that the scheduler last named, this many newer ones are kept. */
  private static final int KEPT_NEWER = 8;

  private final NavigableMap<Long, RoutingTarget> byPlan = new TreeMap<>();

  PlannerTargets(List<RoutingTarget> rows) {
    rows.forEach(target -> byPlan.put(target.getPlan(), target));
  }

  void add(RoutingTarget target, Decision decision) {
    // A planner that has lost its state counts from 1 again.
    forget(byPlan.tailMap(target.getPlan(), true).keySet(), decision);
    byPlan.put(target.getPlan(), target);
    decision.put(ROW + target.getPlan(), target);
    if (byPlan.size() > KEPT_NEWER + 1) {
      forget(Set.of(byPlan.higherKey(byPlan.firstKey())), decision);
    }
  }

  /**
   * The target that new Conditions name. It is absent where no planner runs, as in a rehearsal.
   * Older targets are forgotten, since the scheduler never goes back past one that it has planned.
   */
  Optional<RoutingTarget> take(long plan, Decision decision) {
    forget(byPlan.headMap(plan).keySet(), decision);
    return Optional.ofNullable(byPlan.get(plan));
  }

  /**
   * The target's flows. Only the scheduler knows how it tells the flows of one pair of switches
   * apart, so their headers are its own, except for a DSCP that the target states.
   */
  static List<OfferedFlow> flowsOf(RoutingTarget target, Conditions conditions) {
    Map<String, OfferedFlow> scheduled = new HashMap<>();
    conditions.getFlows().forEach(flow -> scheduled.put(flow.getId(), flow));
    Map<String, List<PathRate>> onFallback = new HashMap<>();
    target.getOnFallback().forEach(route -> onFallback.put(route.getId(), route.getPaths()));
    List<OfferedFlow> flows = new ArrayList<>();
    for (FlowRoute route : target.getFlows()) {
      OfferedFlow known = scheduled.get(route.getId());
      List<FieldMatch> headers = new ArrayList<>(known == null ? List.of() : known.getHeaders());
      route
          .getDscp()
          .ifPresent(
              dscp -> {
                headers.removeIf(test -> test.getField() == Field.DSCP);
                headers.add(0, FieldMatches.exact(Field.DSCP, dscp));
              });
      flows.add(
          new OfferedFlow(
              route.getId(),
              route.getSrc(),
              route.getDst(),
              demandMbps(route, known),
              headers,
              onFallback.getOrDefault(route.getId(), route.getPaths())));
    }
    return flows;
  }

  /** A route that states no demand fills its meter, whose earlier rate only the scheduler knows. */
  private static double demandMbps(FlowRoute route, @Nullable OfferedFlow known) {
    double rateMbps = FlowRates.rateMbps(route.getPaths());
    return route
        .getDemandMbps()
        .filter(demand -> rateMbps <= demand * (1 + FlowRates.TOLERANCE))
        .orElse(Math.max(rateMbps, known == null ? 0 : known.getDemandMbps()));
  }

  private void forget(Set<Long> plans, Decision decision) {
    for (long plan : List.copyOf(plans)) {
      byPlan.remove(plan);
      decision.remove(ROW + plan);
    }
  }
}
