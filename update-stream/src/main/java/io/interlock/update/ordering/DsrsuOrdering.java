package io.interlock.update.ordering;

import io.interlock.records.update.Discipline;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The scheduler of DSRSU, the "delay satisfied route selection and updating scheme".
 *
 * <p>For each resource that cannot serve all its takers, it picks the cheapest set of moves that
 * frees enough, and makes them the parents of every taker. A move's level is one more than its
 * parents' highest, and a level starts only when the one before has built, weighted and removed all
 * its tunnels. Where parents form a cycle it first looks for other parents, and then, like the
 * paper, orders what is left as Dionysus would. The cheapest set is a covering problem, which the
 * paper enumerates; here it is the best single move, or else a greedy cover.
 */
final class DsrsuOrdering implements UpdateOrdering {
  /** A move that frees this amount of a resource. */
  private record Releaser(int move, long amount) {}

  @Override
  public Discipline discipline() {
    return Discipline.GUARDED;
  }

  @Override
  public FlowMoveSchedule order(MoveOrderingProblem problem) {
    LevelGraph graph = new LevelGraph(problem);
    List<List<TrafficShift>> levels = new ArrayList<>();
    for (List<TrafficShift> level = graph.nextLevel();
        !level.isEmpty();
        level = graph.nextLevel()) {
      levels.add(level);
    }
    List<FlowMove> inCycles = graph.pending.stream().mapToObj(problem.moves()::get).toList();
    FlowMoveSchedule rest =
        new DionysusOrdering()
            .order(
                new MoveOrderingProblem(
                    inCycles, graph.usage, problem.placer(), problem.settings()));
    levels.addAll(UpdateStagePartitioner.partition(rest.shifts(), graph.usage));
    return new FlowMoveSchedule(levels, false, rest.unfinished());
  }

  /** The moves that have no level yet, and the parents that each resource makes them wait for. */
  private static final class LevelGraph {

    private final List<TrafficShift> shifts;
    private final LinkAndTableUsage usage;
    private final List<List<Integer>> scarceTakes = new ArrayList<>();
    private final List<BitSet> parents = new ArrayList<>();
    private final BitSet pending = new BitSet();

    LevelGraph(MoveOrderingProblem problem) {
      shifts = problem.moves().stream().map(FlowMove::asOneShift).toList();
      usage = problem.start().copy();
      pending.set(0, shifts.size());
      long[] wanted = usage.wantedBy(shifts);
      List<List<Releaser>> releasers = new ArrayList<>();
      IntStream.range(0, wanted.length).forEach(unused -> releasers.add(new ArrayList<>()));
      for (int move = 0; move < shifts.size(); move++) {
        int number = move;
        scarceTakes.add(new ArrayList<>());
        usage.forEachClaim(
            shifts.get(move),
            (resource, amount) -> {
              if (amount < 0) {
                releasers.get(resource).add(new Releaser(number, -amount));
              } else if (wanted[resource] > usage.free(resource)) {
                scarceTakes.get(number).add(resource);
              }
            });
      }
      for (int resource = 0; resource < wanted.length; resource++) {
        parents.add(
            cheapestCover(releasers.get(resource), wanted[resource] - usage.free(resource)));
      }
    }

    /** A parent costs one, and one more for each scarce resource that it must itself wait for. */
    private BitSet cheapestCover(List<Releaser> releasers, long lack) {
      List<Releaser> candidates = new ArrayList<>(releasers);
      candidates.sort(
          Comparator.<Releaser, Boolean>comparing(releaser -> releaser.amount() < lack)
              .thenComparingDouble(
                  releaser ->
                      (1.0 + scarceTakes.get(releaser.move()).size())
                          / Math.min(releaser.amount(), Math.max(1, lack))));
      BitSet cover = new BitSet();
      long freed = 0;
      for (int at = 0; at < candidates.size() && freed < lack; at++) {
        cover.set(candidates.get(at).move());
        freed += candidates.get(at).amount();
      }
      return cover;
    }

    List<TrafficShift> nextLevel() {
      List<TrafficShift> level = take(resource -> !parents.get(resource).intersects(pending));
      if (level.isEmpty()) {
        // A cycle. Moves of earlier levels may have freed enough to stand in as parents.
        long[] wanted = usage.wantedBy(pending.stream().mapToObj(shifts::get).toList());
        level = take(resource -> wanted[resource] <= usage.free(resource));
      }
      return level;
    }

    private List<TrafficShift> take(IntPredicate released) {
      int[] ready =
          pending.stream()
              .filter(move -> scarceTakes.get(move).stream().allMatch(released::test))
              .toArray();
      List<TrafficShift> level = new ArrayList<>();
      for (int move : ready) {
        if (usage.fits(shifts.get(move))) {
          usage.apply(shifts.get(move));
          pending.clear(move);
          level.add(shifts.get(move));
        }
      }
      return level;
    }
  }
}
