package io.interlock.update.ordering;

import io.interlock.records.update.Discipline;

/**
 * Sends every operation at once, ignoring dependencies and capacity. It can lose packets, and
 * exists only as a baseline for comparison.
 */
final class OneShotOrdering implements UpdateOrdering {
  @Override
  public FlowMoveSchedule order(MoveOrderingProblem problem) {
    return FlowMoveSchedule.unordered(problem.moves());
  }

  @Override
  public Discipline discipline() {
    return Discipline.ALL_AT_ONCE;
  }
}
