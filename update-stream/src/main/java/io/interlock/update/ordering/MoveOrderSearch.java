package io.interlock.update.ordering;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Looks for a ranking under which whole moves do not deadlock. Each try takes a move that was left
 * stuck and one that took the room it lacked, and reverses their order. The search is seeded, and
 * stops after a count of moves tried.
 */
final class MoveOrderSearch {
  /** The annealing temperature, in stuck moves: how readily a worse ranking is accepted. */
  private static final double TEMPERATURE = 0.7;

  /**
   * A small problem has few rankings, so its tries are held to this many for each pair of moves.
   */
  private static final int TRIES_PER_PAIR = 2;

  private final LinkAndTableUsage start;
  private final Random random = new Random(1);
  private List<TrafficShift> ranking;
  private GreedyMovePass pass;

  MoveOrderSearch(LinkAndTableUsage start, List<TrafficShift> first) {
    this.start = start;
    ranking = first;
    pass = new GreedyMovePass(start, first);
  }

  /** Searches on from where it stopped, and returns the ranking that left the fewest stuck. */
  List<TrafficShift> search(long movesToTry) {
    List<TrafficShift> best = ranking;
    int fewest = pass.pendingCount();
    long tries =
        Math.min(
            movesToTry / (ranking.size() + 1),
            (long) TRIES_PER_PAIR * ranking.size() * ranking.size());
    for (long tried = 0; tried < tries && fewest > 0 && !pass.made.isEmpty(); tried++) {
      List<TrafficShift> changed = reorder();
      GreedyMovePass next = new GreedyMovePass(start, changed);
      int worse = next.pendingCount() - pass.pendingCount();
      if (worse <= 0 || random.nextDouble() < Math.exp(-worse / TEMPERATURE)) {
        ranking = changed;
        pass = next;
      }
      if (next.pendingCount() < fewest) {
        best = changed;
        fewest = next.pendingCount();
      }
    }
    return best;
  }

  private List<TrafficShift> reorder() {
    List<TrafficShift> order = new ArrayList<>(pass.made);
    int[] pending = pass.pending();
    int chosen = pending[random.nextInt(pending.length)];
    TrafficShift stuck = pass.remainder(chosen);
    int culprit = culprit(pass.usage.blockingResource(stuck));
    TrafficShift taker = order.remove(culprit);
    if (random.nextBoolean()) {
      order.add(culprit, taker);
      order.add(random.nextInt(culprit + 1), stuck);
    } else {
      order.add(random.nextInt(culprit + 1), stuck);
      order.add(culprit + 1 + random.nextInt(order.size() - culprit), taker);
    }
    for (int rank : pending) {
      if (rank != chosen) {
        order.add(Math.min(rank, order.size()), pass.remainder(rank));
      }
    }
    return order;
  }

  /** The index of a random shift that took some of the resource; of any shift, if none did. */
  private int culprit(int resource) {
    List<Integer> takers = new ArrayList<>();
    for (int at = 0; at < pass.made.size(); at++) {
      Integer place = at;
      start.forEachClaim(
          pass.made.get(at),
          (claimed, amount) -> {
            if (claimed == resource && amount > 0) {
              takers.add(place);
            }
          });
    }
    return takers.isEmpty()
        ? random.nextInt(pass.made.size())
        : takers.get(random.nextInt(takers.size()));
  }
}
