package io.interlock.dataplane.checker;

import io.interlock.schemas.decider.Stage;
import io.interlock.schemas.wire.Topic;

/** The checker's place in the pipeline. */
public final class CheckerStage {
  public static final Stage STAGE = keeping(DataplaneChecker.KEPT_CONDITIONS);

  private CheckerStage() {}

  /** A checker that judges a write by its own Conditions until this many newer ones have come. */
  public static Stage keeping(int conditions) {
    return new Stage(
        "checker", Topic.CHECKER_JOURNAL, rows -> new DataplaneChecker(rows, conditions));
  }
}
