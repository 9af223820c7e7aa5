package io.interlock.update.ordering;

import io.interlock.records.update.Discipline;
import io.interlock.update.forwarding.FlowPlacement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The scheduler of SWAN (Hong and others, "Achieving High Utilization with Software-Driven WAN"):
 * the fewest stages of weights such that no link overflows, in whatever order the switches make the
 * changes of a stage. New tunnels are all built first, and old ones all removed last.
 *
 * <p>SWAN keeps a tenth of each link free, which bounds it to nine stages. A target that leaves no
 * such room can have no solution; it then gets the order that Dionysus finds, cut into stages.
 */
final class SwanOrdering implements UpdateOrdering {
  private static final int MAX_STAGES = 9;

  @Override
  public Discipline discipline() {
    return Discipline.GUARDED;
  }

  @Override
  public FlowMoveSchedule order(MoveOrderingProblem problem) {
    SwanLinearProgram program = new SwanLinearProgram(problem);
    for (int count = 1; count <= MAX_STAGES && !Thread.currentThread().isInterrupted(); count++) {
      Optional<List<List<TrafficShift>>> stages =
          program
              .solve(count)
              .flatMap(
                  placements ->
                      UpdateStagePartitioner.arrange(shifts(problem, placements), problem.start()));
      if (stages.isPresent()) {
        return staged(problem, stages.get(), List.of());
      }
    }
    FlowMoveSchedule sequence = new DionysusOrdering().order(problem);
    return staged(
        problem,
        UpdateStagePartitioner.partition(sequence.shifts(), problem.start()),
        sequence.unfinished());
  }

  /**
   * Builds all tunnels first if the tables can hold old and new together, and otherwise stage by
   * stage.
   */
  private static FlowMoveSchedule staged(
      MoveOrderingProblem problem, List<List<TrafficShift>> stages, List<FlowMove> unfinished) {
    boolean buildsFirst =
        problem.start().hasSlotsFor(stages.stream().flatMap(List::stream).toList());
    return new FlowMoveSchedule(stages, buildsFirst, unfinished);
  }

  /** Turns each move's placement after each stage into the shifts of each stage. */
  private static List<List<TrafficShift>> shifts(
      MoveOrderingProblem problem, List<List<FlowPlacement>> placements) {
    List<List<TrafficShift>> stages = new ArrayList<>();
    for (int at = 0; at < placements.size(); at++) {
      FlowMove move = problem.moves().get(at);
      FlowPlacement current = move.from();
      for (int stage = 0; stage < placements.get(at).size(); stage++) {
        if (stage == stages.size()) {
          stages.add(new ArrayList<>());
        }
        TrafficShift shift = TrafficShift.of(move, current, placements.get(at).get(stage));
        if (shift.reachesTarget() || shift.change().size() > 0) {
          stages.get(stage).add(shift);
          current = shift.to();
        }
        if (shift.reachesTarget()) {
          break;
        }
      }
    }
    return stages;
  }
}
