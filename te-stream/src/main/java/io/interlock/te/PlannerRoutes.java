package io.interlock.te;

import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.te.CurrentRouting;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.RoutingTargetRows;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The planner's newest target, and the routes that its next plan starts from. */
final class PlannerRoutes {
  private static final String TARGET = "target";
  private static final String CURRENT = "current";

  private final RoutingTargetRows targets;

  /** Where the newest target's update ended, if not at that target. */
  private @Nullable List<FlowRoute> reached;

  PlannerRoutes(SortedMap<String, SpecificRecord> rows) {
    targets = new RoutingTargetRows(rows);
    reached = rows.get(CURRENT) instanceof CurrentRouting row ? row.getFlows() : null;
  }

  /** The flows of the newest target. */
  List<FlowRoute> targeted() {
    RoutingTarget target = targets.all().get(TARGET);
    return target == null ? List.of() : target.getFlows();
  }

  /** The same, until the scheduler tells that the target's update ended elsewhere. */
  List<FlowRoute> current() {
    return reached == null ? targeted() : reached;
  }

  void setTarget(RoutingTarget target, Decision decision) {
    targets.put(TARGET, target, decision::put);
    setReached(null, decision);
  }

  /** Takes the end of the newest target's update. */
  void setApplied(RoutingApplied applied, Decision decision) {
    setReached(applied.getAsTarget() ? null : applied.getFlows(), decision);
  }

  private void setReached(@Nullable List<FlowRoute> flows, Decision decision) {
    if (flows == null && reached != null) {
      decision.remove(CURRENT);
    } else if (flows != null && !flows.equals(reached)) {
      decision.put(CURRENT, new CurrentRouting(flows));
    }
    reached = flows;
  }
}
