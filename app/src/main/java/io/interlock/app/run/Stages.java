package io.interlock.app.run;

import io.interlock.dataplane.checker.CheckerStage;
import io.interlock.ingest.IngestStage;
import io.interlock.journal.streams.RunningStage;
import io.interlock.policy.PolicyStage;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.Stage;
import io.interlock.te.PlannerStage;
import io.interlock.update.SchedulerCost;
import io.interlock.update.SchedulerStage;
import java.util.List;

/** Every decider, wired. The pipeline and replay both take them from here. */
public final class Stages {
  public static final Stage INGEST = IngestStage.STAGE;
  public static final Stage TE =
      PlannerStage.create(new SchedulerCost(UpdateSettings.newBuilder().build()));
  public static final Stage POLICY = PolicyStage.STAGE;
  public static final Stage UPDATE = SchedulerStage.STAGE;
  public static final Stage CHECKER = CheckerStage.STAGE;

  /** In the order that events pass through them. */
  public static final List<Stage> ALL = List.of(INGEST, TE, POLICY, UPDATE, CHECKER);

  private Stages() {}

  public static List<String> changelogs() {
    return ALL.stream().map(RunningStage::changelogOf).toList();
  }
}
