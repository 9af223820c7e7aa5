package io.interlock.te;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.schemas.wire.Topic;

/** Defines the pipeline stage that runs the routing planner. */
public final class RoutingPlannerStage {
  /** Ends the cause of a target that only repairs a failure. A full plan follows it. */
  public static final String REPAIR = ", repair";

  /**
   * With fewer flows a full plan is ready about as soon as a repair would be, and moves each flow
   * only once.
   */
  private static final int REPAIR_FIRST_FROM_FLOWS = 1000;

  private RoutingPlannerStage() {}

  public static PipelineStage create(RerouteTimeEstimator estimator) {
    return create(estimator, REPAIR_FIRST_FROM_FLOWS);
  }

  /** The same, with another number of flows from which a cut is repaired ahead of a full plan. */
  public static PipelineStage create(RerouteTimeEstimator estimator, int repairFirstFromFlows) {
    RoutingPlanner planner = new RoutingPlanner(estimator);
    return new PipelineStage(
        "te",
        Topic.TE_JOURNAL,
        rows -> new RoutingPlannerDecider(planner, repairFirstFromFlows, rows));
  }
}
