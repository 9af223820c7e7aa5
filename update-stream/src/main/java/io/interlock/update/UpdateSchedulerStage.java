package io.interlock.update;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.dispatch.UpdateScheduler;
import io.interlock.update.planning.PhasedTablePlanner;
import io.interlock.update.planning.UpdatePlanner;
import io.interlock.update.routing.RoutingUpdatePlanner;
import io.interlock.update.tcam.AccessListUpdatePlanner;
import java.util.List;

/** The stage that turns targets into operations, and releases them as switches acknowledge. */
public final class UpdateSchedulerStage {
  /** One planner for each type of target. */
  public static final List<UpdatePlanner<?>> PLANNERS =
      List.of(new RoutingUpdatePlanner(), new PhasedTablePlanner(), new AccessListUpdatePlanner());

  public static final PipelineStage STAGE =
      new PipelineStage(
          "update", Topic.UPDATE_JOURNAL, rows -> new UpdateScheduler(PLANNERS, rows));

  private UpdateSchedulerStage() {}
}
