package io.interlock.update.ordering;

import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * One greedy pass over ranked moves. It repeatedly makes the highest-ranked move whose whole
 * remainder fits, until none does.
 */
final class GreedyMovePass {
  private static final int END = -1;

  final LinkAndTableUsage usage;

  /** The shifts made so far. */
  final List<TrafficShift> made = new ArrayList<>();

  /** What is left of each move, by its rank. */
  private final TrafficShift[] remainders;

  private final BitSet pending = new BitSet();
  private final BitSet toTry = new BitSet();

  /** For each resource, a linked list of the moves that last found no room there. */
  private final int[] firstBlocked;

  private final int[] nextBlocked;
  private final BitSet blocked = new BitSet();

  GreedyMovePass(LinkAndTableUsage start, List<TrafficShift> ranked) {
    usage = start.copy();
    remainders = ranked.toArray(TrafficShift[]::new);
    firstBlocked = new int[usage.resourceCount()];
    nextBlocked = new int[remainders.length];
    Arrays.fill(firstBlocked, END);
    pending.set(0, remainders.length);
    toTry.set(0, remainders.length);
    makeMovesThatFit();
  }

  int pendingCount() {
    return pending.cardinality();
  }

  /** The ranks of the moves that are not complete. */
  int[] pending() {
    return pending.stream().toArray();
  }

  boolean isPending(int rank) {
    return pending.get(rank);
  }

  TrafficShift remainder(int rank) {
    return remainders[rank];
  }

  /** Makes part of a move, which must fit, and then every move that this makes room for. */
  void applyPart(int rank, TrafficShift part) {
    apply(part);
    remainders[rank] = TrafficShift.of(part.move(), part.to(), part.move().to());
    toTry.set(rank);
    makeMovesThatFit();
  }

  /** How many moves would be left after {@link #applyPart}. */
  int pendingAfter(int rank, TrafficShift part) {
    LinkAndTableUsage after = usage.copy();
    after.apply(part);
    List<TrafficShift> left = new ArrayList<>();
    for (int other : pending()) {
      left.add(
          other == rank
              ? TrafficShift.of(part.move(), part.to(), part.move().to())
              : remainders[other]);
    }
    return new GreedyMovePass(after, left).pendingCount();
  }

  private void makeMovesThatFit() {
    for (int rank = toTry.nextSetBit(0); rank >= 0; rank = toTry.nextSetBit(0)) {
      toTry.clear(rank);
      int lacking = pending.get(rank) ? usage.blockingResource(remainders[rank]) : END;
      if (pending.get(rank) && lacking == LinkAndTableUsage.NONE) {
        pending.clear(rank);
        apply(remainders[rank]);
      } else if (pending.get(rank) && !blocked.get(rank)) {
        blocked.set(rank);
        nextBlocked[rank] = firstBlocked[lacking];
        firstBlocked[lacking] = rank;
      }
    }
  }

  /** Retries every pending move, whichever resource it was waiting for. */
  void retryAll() {
    for (int resource = 0; resource < firstBlocked.length; resource++) {
      retryBlockedOn(resource);
    }
    makeMovesThatFit();
  }

  private void apply(TrafficShift shift) {
    made.add(shift);
    for (Tunnel removed : usage.apply(shift)) {
      for (int table : removed.slotsFreed(true)) {
        retryBlockedOn(table);
      }
    }
    LinkLoadVector change = shift.change();
    for (int at = 0; at < change.size(); at++) {
      if (change.amount(at) < 0) {
        retryBlockedOn(change.resource(at));
      }
    }
  }

  private void retryBlockedOn(int resource) {
    for (int rank = firstBlocked[resource]; rank != END; rank = nextBlocked[rank]) {
      blocked.clear(rank);
      toTry.set(rank);
    }
    firstBlocked[resource] = END;
  }
}
