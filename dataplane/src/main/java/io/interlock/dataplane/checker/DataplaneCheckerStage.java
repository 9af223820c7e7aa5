package io.interlock.dataplane.checker;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;

/** The checker's place in the pipeline. */
public final class DataplaneCheckerStage {
  public static final PipelineStage STAGE = keeping(DataplaneChecker.KEPT_CONDITIONS);

  private DataplaneCheckerStage() {}

  /** A checker that judges a write by its own Conditions until this many newer ones have come. */
  public static PipelineStage keeping(int conditions) {
    return new PipelineStage(
        "checker", Topic.CHECKER_JOURNAL, rows -> new DataplaneChecker(rows, conditions));
  }
}
