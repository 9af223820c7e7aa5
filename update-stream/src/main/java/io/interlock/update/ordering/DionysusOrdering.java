package io.interlock.update.ordering;

import io.interlock.records.update.Discipline;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Finds one order of shifts that fits, after Jin and others, "Dynamic Scheduling of Network
 * Updates". It prunes the uncontended moves, ranks the rest by components and centrality, moves
 * flows whole, then in parts, and rate-limits flows only when nothing else can move.
 *
 * <p>The paper makes these choices as acknowledgements arrive, and so can reach a deadlock that
 * another order avoids. Here they are made in advance, with a search over rankings. The order found
 * is not a timetable: the dispatcher starts steps out of order whenever the rest of the order stays
 * feasible.
 */
final class DionysusOrdering implements UpdateOrdering {
  /** The search for a ranking may try this many moves for each search step in the settings. */
  private static final long MOVES_PER_SEARCH_STEP = 15;

  private static final long MAX_SEARCH_STEPS = 200_000;

  /**
   * With more contended moves than this, evaluating a ranking is expensive, so the search runs in
   * one round.
   */
  private static final int MAX_MOVES_FOR_ROUNDS = 400;

  /**
   * The search runs in this many rounds. After each, its best ranking is evaluated with partial
   * moves and rate limits.
   */
  private static final int SEARCH_ROUNDS = 12;

  /**
   * One more flow is rate-limited for every this many stuck moves before partial moves are tried
   * again.
   */
  private static final int STUCK_PER_LIMIT = 50;

  private record Candidate(List<TrafficShift> shifts, int stuck, int rateLimited) {}

  private static final Comparator<Candidate> BEST_FIRST =
      Comparator.comparingInt(Candidate::stuck)
          .thenComparingInt(Candidate::rateLimited)
          .thenComparingInt(outcome -> outcome.shifts().size());

  @Override
  public Discipline discipline() {
    return Discipline.GUARDED;
  }

  @Override
  public boolean lowersRateLimitsFirst() {
    return true;
  }

  @Override
  public FlowMoveSchedule order(MoveOrderingProblem problem) {
    MoveContentionGraph contention = new MoveContentionGraph(problem);
    List<TrafficShift> ranked = contention.ranked();
    Candidate best = finish(problem, new GreedyMovePass(contention.usage, ranked));
    MoveOrderSearch search = new MoveOrderSearch(contention.usage, ranked);
    long budget =
        MOVES_PER_SEARCH_STEP * Math.min(problem.settings().getSearchSteps(), MAX_SEARCH_STEPS);
    int rounds = ranked.size() > MAX_MOVES_FOR_ROUNDS ? 1 : SEARCH_ROUNDS;
    List<TrafficShift> finished = ranked;
    for (int round = 0; round < rounds && !Thread.currentThread().isInterrupted(); round++) {
      if (best.stuck() == 0 && best.shifts().size() == ranked.size()) {
        break;
      }
      List<TrafficShift> ranking = search.search(budget / rounds);
      if (!ranking.equals(finished)) {
        Candidate outcome = finish(problem, new GreedyMovePass(contention.usage, ranking));
        best = BEST_FIRST.compare(outcome, best) < 0 ? outcome : best;
        finished = ranking;
      }
    }
    List<TrafficShift> shifts = new ArrayList<>(contention.uncontended);
    shifts.addAll(best.shifts());
    Set<Integer> arrived = new HashSet<>();
    shifts.stream()
        .filter(TrafficShift::reachesTarget)
        .forEach(shift -> arrived.add(shift.move().flow()));
    return FlowMoveSchedule.inOneStage(
        shifts, problem.moves().stream().filter(move -> !arrived.contains(move.flow())).toList());
  }

  /**
   * Completes a pass that whole moves left stuck, with partial moves and then rate limits, as far
   * as the cap on limited flows allows.
   */
  private static Candidate finish(MoveOrderingProblem problem, GreedyMovePass pass) {
    PartialMoveFinder parts =
        new PartialMoveFinder(problem.placer(), problem.settings().getQuantum());
    DeadlockRateLimiter limiter = new DeadlockRateLimiter(pass, problem.placer());
    int maxLimited = problem.settings().getMaxLimitedFlows().orElse(Integer.MAX_VALUE);
    boolean progressed = true;
    while (progressed && pass.pendingCount() > 0) {
      pass.retryAll();
      progressed = moveParts(pass, parts);
      int batch = progressed ? 0 : 1 + pass.pendingCount() / STUCK_PER_LIMIT;
      for (; batch > 0 && pass.pendingCount() > 0 && limiter.limitOneFlow(maxLimited); batch--) {
        progressed = true;
      }
    }
    return new Candidate(
        prefixLeavingNoneLimited(pass.made), pass.pendingCount(), limiter.limitedCount());
  }

  /**
   * Makes every partial move that frees room which a stuck move lacks, and returns whether there
   * was one.
   */
  private static boolean moveParts(GreedyMovePass pass, PartialMoveFinder parts) {
    boolean[] lacked = new boolean[pass.usage.resourceCount()];
    for (int rank : pass.pending()) {
      pass.usage.forEachClaim(
          pass.remainder(rank),
          (resource, amount) ->
              lacked[resource] |= amount > 0 && amount > pass.usage.free(resource));
    }
    boolean moved = false;
    for (int rank : pass.pending()) {
      if (pass.isPending(rank) && frees(pass.remainder(rank), lacked)) {
        Optional<TrafficShift> part =
            parts
                .largestPart(pass.remainder(rank), pass.usage)
                .filter(shift -> frees(shift, lacked));
        part.ifPresent(shift -> pass.applyPart(rank, shift));
        moved |= part.isPresent();
      }
    }
    return moved;
  }

  private static boolean frees(TrafficShift shift, boolean[] lacked) {
    for (int at = 0; at < shift.change().size(); at++) {
      if (shift.change().amount(at) < 0 && lacked[shift.change().resource(at)]) {
        return true;
      }
    }
    return false;
  }

  /** The longest prefix of the shifts after which no flow is left rate-limited. */
  private static List<TrafficShift> prefixLeavingNoneLimited(List<TrafficShift> shifts) {
    Set<Integer> limited = new HashSet<>();
    int length = 0;
    for (int at = 0; at < shifts.size(); at++) {
      TrafficShift shift = shifts.get(at);
      if (shift.limitsRate()) {
        limited.add(shift.move().flow());
      } else {
        limited.remove(shift.move().flow());
      }
      length = limited.isEmpty() ? at + 1 : length;
    }
    return shifts.subList(0, length);
  }
}
