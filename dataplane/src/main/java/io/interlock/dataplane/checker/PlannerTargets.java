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
import io.interlock.schemas.network.RoutingTargetRows;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The routing targets as the planner issued them. The checker takes demands and paths from these,
 * so that a scheduler which loses or misreads a flow cannot hide that.
 */
final class PlannerTargets {
  private static final String ROW = "target/";

  /** The target of Conditions that writes may still name, kept whatever the planner sends later. */
  private static final String NAMED_ROW = "target-of/";

  /** Besides the target that the scheduler last named, this many newer ones are kept. */
  private static final int KEPT_NEWER = 8;

  private static final List<FieldMatch> UNMARKED = List.of(FieldMatches.exact(Field.DSCP, 0));

  private final RoutingTargetRows rows;
  private final NavigableMap<Long, RoutingTarget> byPlan = new TreeMap<>();

  PlannerTargets(SortedMap<String, SpecificRecord> stored) {
    rows = new RoutingTargetRows(stored);
    rows.all()
        .forEach(
            (key, target) -> {
              if (key.startsWith(ROW)) {
                byPlan.put(target.getPlan(), target);
              }
            });
  }

  void add(RoutingTarget target, Decision decision) {
    // A planner that has lost its state counts from 1 again.
    forget(byPlan.tailMap(target.getPlan(), true).keySet(), decision);
    byPlan.put(target.getPlan(), target);
    rows.put(ROW + target.getPlan(), target, decision::put);
    if (byPlan.size() > KEPT_NEWER + 1) {
      forget(Set.of(byPlan.higherKey(byPlan.firstKey())), decision);
    }
  }

  /**
   * Keeps the target that new Conditions name for as long as they are. Older targets are forgotten,
   * since the scheduler never goes back past one that it has planned.
   */
  void keepFor(Conditions conditions, Decision decision) {
    forget(byPlan.headMap(conditions.getPlan()).keySet(), decision);
    RoutingTarget target = byPlan.get(conditions.getPlan());
    if (target != null) {
      rows.put(NAMED_ROW + conditions.getNumber(), target, decision::put);
    }
  }

  /** It is absent where no planner runs, as in a rehearsal. */
  Optional<RoutingTarget> of(Conditions conditions) {
    return Optional.ofNullable(rows.all().get(NAMED_ROW + conditions.getNumber()));
  }

  void release(Conditions conditions, Decision decision) {
    if (of(conditions).isPresent()) {
      remove(NAMED_ROW + conditions.getNumber(), decision);
    }
  }

  /** The flows of the Conditions' target, or with no target, those that the scheduler lists. */
  List<OfferedFlow> flowsOf(Conditions conditions) {
    return of(conditions).map(target -> flowsOf(target, conditions)).orElse(conditions.getFlows());
  }

  /**
   * The target's flows. Only the scheduler knows how it tells the flows of one pair of switches
   * apart, so their headers are its own, except for a DSCP that the target states.
   */
  private static List<OfferedFlow> flowsOf(RoutingTarget target, Conditions conditions) {
    Map<String, OfferedFlow> scheduled = new HashMap<>();
    conditions.getFlows().forEach(flow -> scheduled.put(flow.getId(), flow));
    Map<String, List<PathRate>> onFallback = new HashMap<>();
    target.getOnFallback().forEach(route -> onFallback.put(route.getId(), route.getPaths()));
    List<OfferedFlow> flows = new ArrayList<>();
    for (FlowRoute route : target.getFlows()) {
      OfferedFlow known = scheduled.get(route.getId());
      flows.add(
          new OfferedFlow(
              route.getId(),
              route.getSrc(),
              route.getDst(),
              demandMbps(route, known),
              headers(route, known == null ? UNMARKED : known.getHeaders()),
              onFallback.getOrDefault(route.getId(), route.getPaths())));
    }
    return flows;
  }

  private static List<FieldMatch> headers(FlowRoute route, List<FieldMatch> scheduled) {
    if (route.getDscp().isEmpty()) {
      return scheduled;
    }
    List<FieldMatch> headers = new ArrayList<>(scheduled);
    headers.removeIf(test -> test.getField() == Field.DSCP);
    headers.add(0, FieldMatches.exact(Field.DSCP, route.getDscp().orElseThrow()));
    return headers;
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
      remove(ROW + plan, decision);
    }
  }

  private void remove(String key, Decision decision) {
    rows.forget(key);
    decision.remove(key);
  }
}
