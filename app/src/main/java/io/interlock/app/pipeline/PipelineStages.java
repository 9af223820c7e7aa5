package io.interlock.app.pipeline;

import io.interlock.dataplane.checker.DataplaneCheckerStage;
import io.interlock.ingest.IngestStage;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.policy.PolicyStage;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.te.RoutingPlannerStage;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.cost.UpdateTimeEstimator;
import java.util.List;

/** Every decider, wired. The pipeline and replay both take them from here. */
public final class PipelineStages {
  public static final PipelineStage INGEST = IngestStage.STAGE;
  public static final PipelineStage TE =
      RoutingPlannerStage.create(new UpdateTimeEstimator(UpdateSettings.newBuilder().build()));
  public static final PipelineStage POLICY = PolicyStage.STAGE;
  public static final PipelineStage UPDATE = UpdateSchedulerStage.STAGE;
  public static final PipelineStage CHECKER = DataplaneCheckerStage.STAGE;

  /** In the order that events pass through them. */
  public static final List<PipelineStage> ALL = List.of(INGEST, TE, POLICY, UPDATE, CHECKER);

  private PipelineStages() {}

  public static List<String> changelogs() {
    return ALL.stream().map(RunningPipelineStage::changelogOf).toList();
  }
}
