package io.interlock.dataplane.checker;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;

/** The checker's place in the pipeline. */
public final class DataplaneCheckerStage {
  public static final PipelineStage STAGE =
      new PipelineStage("checker", Topic.CHECKER_JOURNAL, DataplaneChecker::new);

  private DataplaneCheckerStage() {}
}
