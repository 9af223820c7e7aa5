package io.interlock.te;

import io.interlock.schemas.decider.Stage;
import io.interlock.schemas.network.UpdateCost;
import io.interlock.schemas.wire.Topic;

/** Defines the pipeline stage that runs the routing planner. */
public final class PlannerStage {
  private PlannerStage() {}

  public static Stage create(UpdateCost estimator) {
    Planner planner = new Planner(estimator);
    return new Stage("te", Topic.TE_JOURNAL, rows -> new RoutingPlannerDecider(planner, rows));
  }
}
