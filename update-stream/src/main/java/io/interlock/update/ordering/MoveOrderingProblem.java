package io.interlock.update.ordering;

import io.interlock.records.UpdateSettings;
import io.interlock.update.forwarding.TunnelAndWeightBuilder;
import java.util.List;

/**
 * The moves that an {@link UpdateOrdering} must order. The final state, with all of them made, fits
 * the links and tables.
 *
 * @param start the use of links and tables before any move
 */
public record MoveOrderingProblem(
    List<FlowMove> moves,
    LinkAndTableUsage start,
    TunnelAndWeightBuilder placer,
    UpdateSettings settings) {

  /** Whether one greedy pass, with no search, moves every flow whole. */
  public boolean isEasy() {
    MoveContentionGraph contention = new MoveContentionGraph(this);
    return new GreedyMovePass(contention.usage, contention.ranked()).pendingCount() == 0;
  }
}
