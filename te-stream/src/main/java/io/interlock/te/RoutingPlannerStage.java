package io.interlock.te;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.schemas.wire.Topic;

/** Defines the pipeline stage that runs the routing planner. */
public final class RoutingPlannerStage {
  private RoutingPlannerStage() {}

  public static PipelineStage create(RerouteTimeEstimator estimator) {
    RoutingPlanner planner = new RoutingPlanner(estimator);
    return new PipelineStage(
        "te", Topic.TE_JOURNAL, rows -> new RoutingPlannerDecider(planner, rows));
  }
}
