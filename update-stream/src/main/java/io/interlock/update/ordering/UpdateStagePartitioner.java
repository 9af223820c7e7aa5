package io.interlock.update.ordering;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Partitions a sequence of shifts into stages, for the orderings that wait for each stage to end.
 */
final class UpdateStagePartitioner {
  private UpdateStagePartitioner() {}

  /**
   * Puts each shift in the earliest stage after the earlier shifts that free a scarce resource
   * which it needs. If those stages do not fit, each shift gets a stage of its own.
   */
  static List<List<TrafficShift>> partition(List<TrafficShift> shifts, LinkAndTableUsage start) {
    long[] wanted = start.wantedBy(shifts);
    int[] firstStage = new int[wanted.length];
    Map<Integer, Integer> nextOfFlow = new HashMap<>();
    List<List<TrafficShift>> stages = new ArrayList<>();
    for (TrafficShift shift : shifts) {
      int[] stage = {nextOfFlow.getOrDefault(shift.move().flow(), 0)};
      start.forEachClaim(
          shift,
          (resource, amount) -> {
            if (amount > 0 && wanted[resource] > start.free(resource)) {
              stage[0] = Math.max(stage[0], firstStage[resource]);
            }
          });
      start.forEachClaim(
          shift,
          (resource, amount) -> {
            if (amount < 0) {
              firstStage[resource] = Math.max(firstStage[resource], stage[0] + 1);
            }
          });
      nextOfFlow.put(shift.move().flow(), stage[0] + 1);
      if (stage[0] == stages.size()) {
        stages.add(new ArrayList<>());
      }
      stages.get(stage[0]).add(shift);
    }
    return arrange(stages, start).orElseGet(() -> shifts.stream().map(List::of).toList());
  }

  /** The same stages, each in an order that fits; absent if one has none. */
  static Optional<List<List<TrafficShift>>> arrange(
      List<List<TrafficShift>> stages, LinkAndTableUsage start) {
    List<List<TrafficShift>> arranged = new ArrayList<>();
    LinkAndTableUsage usage = start;
    for (List<TrafficShift> stage : stages) {
      GreedyMovePass pass = new GreedyMovePass(usage, stage);
      pass.retryAll();
      if (pass.pendingCount() > 0) {
        return Optional.empty();
      }
      arranged.add(pass.made);
      usage = pass.usage;
    }
    return Optional.of(arranged);
  }
}
