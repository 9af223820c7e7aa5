package io.interlock.update.ordering;

import io.interlock.records.update.Discipline;

/**
 * Moves each flow whole as soon as its new paths have room, without looking ahead. It can deadlock,
 * and exists only as a baseline for comparison.
 */
final class OpportunisticOrdering implements UpdateOrdering {
  @Override
  public FlowMoveSchedule order(MoveOrderingProblem problem) {
    return FlowMoveSchedule.unordered(problem.moves());
  }

  @Override
  public Discipline discipline() {
    return Discipline.GREEDY;
  }
}
