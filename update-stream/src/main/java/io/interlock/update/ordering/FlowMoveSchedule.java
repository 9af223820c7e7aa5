package io.interlock.update.ordering;

import java.util.List;

/**
 * The shifts of an update, in an order that fits links and tables unless the scheduler is unsafe.
 *
 * @param stages each begins once the one before has ended; with one stage, nothing waits for that
 * @param buildsFirst whether all tunnels are built before the first stage and removed after the
 *     last, rather than as each shift needs
 * @param unfinished moves that the shifts do not complete
 */
public record FlowMoveSchedule(
    List<List<TrafficShift>> stages, boolean buildsFirst, List<FlowMove> unfinished) {
  static FlowMoveSchedule inOneStage(List<TrafficShift> shifts, List<FlowMove> unfinished) {
    return new FlowMoveSchedule(List.of(shifts), false, unfinished);
  }

  /** Every move as a single shift, in the order given, whether or not that fits. */
  static FlowMoveSchedule unordered(List<FlowMove> moves) {
    return inOneStage(moves.stream().map(FlowMove::asOneShift).toList(), List.of());
  }

  List<TrafficShift> shifts() {
    return stages.stream().flatMap(List::stream).toList();
  }
}
