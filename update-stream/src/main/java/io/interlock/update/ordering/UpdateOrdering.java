package io.interlock.update.ordering;

import io.interlock.records.SchedulerKind;
import io.interlock.records.update.Discipline;

/**
 * A strategy for the order in which the flows of a routing update move. There is one for each
 * scheduler that a user can choose, and all that differs between schedulers is stated here.
 *
 * <p>To add one, implement this interface and map its {@link SchedulerKind} in {@link #of}. An
 * implementation keeps no state between calls, and must be deterministic so that a replay makes the
 * same plan.
 */
public interface UpdateOrdering {
  /** The strategy for a scheduler that the settings can name. */
  static UpdateOrdering of(SchedulerKind kind) {
    return switch (kind) {
      case DIONYSUS -> new DionysusOrdering();
      case DSRSU -> new DsrsuOrdering();
      case SWAN -> new SwanOrdering();
      case ONE_SHOT -> new OneShotOrdering();
      case OPPORTUNISTIC -> new OpportunisticOrdering();
    };
  }

  /** Orders the moves. It must leave {@code problem.start()} unchanged, and work on a copy. */
  FlowMoveSchedule order(MoveOrderingProblem problem);

  /**
   * Which constraints the dispatcher enforces as it runs the plan. {@link Discipline#GUARDED}
   * requires that the schedule fits every link and table when its shifts are made one at a time.
   */
  Discipline discipline();

  /**
   * Whether an update can neither lose packets nor deadlock through its order. The unsafe orderings
   * exist for comparison, and are refused on real switches unless the user accepts the risk.
   */
  default boolean isSafe() {
    return discipline() == Discipline.GUARDED;
  }

  /**
   * Whether a flow on an overloaded link may have its rate limit lowered in an extra operation,
   * ahead of its move. The baselines follow their papers, which have no such step.
   */
  default boolean lowersRateLimitsFirst() {
    return false;
  }
}
