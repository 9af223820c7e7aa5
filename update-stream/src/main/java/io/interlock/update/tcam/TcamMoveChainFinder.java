package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;
import static io.interlock.update.tcam.TcamOverlapIndex.NONE;
import static io.interlock.update.tcam.TcamOverlapIndex.UP;

import io.interlock.update.tcam.TcamLayout.SlotRange;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Frees a TCAM slot where a rule needs one, by the shortest chain of moves in one direction. Each
 * moved rule takes the slot of the next, and the last takes a hole (a free slot). So a move costs
 * one write, however far it goes. No rule passes one that it overlaps and must stay in order with,
 * so no verdict changes.
 */
final class TcamMoveChainFinder {
  private static final int NO_PIVOT = -1;

  /**
   * A chain of moves.
   *
   * @param movers the slots of the rules to move, from the one that makes way for the new rule to
   *     the one that moves into the hole
   * @param hole the free slot that the chain uses up
   */
  record MoveChain(List<Integer> movers, int hole) {}

  private final TcamLayout layout;
  private final TcamRuleDiff diff;

  /**
   * For each rule, the rule that last blocked its way up, or down in the second array. That bounds
   * how far it can move, which saves most searches of the index.
   */
  private final int[] barriersAbove;

  private final int[] barriersBelow;

  TcamMoveChainFinder(TcamLayout layout) {
    this.layout = layout;
    diff = layout.diff;
    barriersAbove = new int[diff.ruleCount()];
    Arrays.fill(barriersAbove, NONE);
    barriersBelow = barriersAbove.clone();
  }

  /**
   * The shortest chain that frees a slot in a range. The range must not be inverted, and the table
   * must have room.
   */
  MoveChain shortestChainInto(SlotRange range) {
    return shortestChainInto(range, NO_PIVOT);
  }

  /** Makes the chain's moves, last first, and puts the rule into the slot that they free. */
  void place(int rule, MoveChain chain) {
    int hole = chain.hole();
    for (int link = chain.movers().size() - 1; link >= 0; link--) {
      int slot = chain.movers().get(link);
      layout.place(layout.ruleAt(slot), hole);
      hole = slot;
    }
    layout.place(rule, hole);
  }

  /**
   * Returns the range of slots where a new rule may go, after moving rules if that range is
   * inverted. Two rules that do not overlap may be in either order, so one that belongs above the
   * new rule can be below one that belongs below it. They are put right in the direction that moves
   * fewer rules.
   */
  SlotRange makeValidRange(int rule) {
    SlotRange range = layout.rangeOf(rule);
    if (!range.isInverted()) {
      return range;
    }
    int direction =
        countRulesToMove(rule, range, DOWN) <= countRulesToMove(rule, range, UP) ? DOWN : UP;
    for (; range.isInverted(); range = layout.rangeOf(rule)) {
      int goal = direction == DOWN ? range.above() : range.below();
      int barrier = direction == DOWN ? range.below() : range.above();
      int misplaced;
      do {
        misplaced = layout.ruleAt(barrier);
        barrier = layout.barrier(misplaced, barrier, direction);
      } while (direction * (goal - barrier) > 0);
      SlotRange past = new SlotRange(Math.min(goal, barrier), Math.max(goal, barrier));
      place(misplaced, shortestChainInto(past, diff.rank(rule)));
    }
    return range;
  }

  /**
   * Whether the rule in a slot could move down to the goal without passing a rule that blocks it.
   */
  boolean canMoveDownTo(int slot, int goal) {
    return reachBound(slot, DOWN) >= goal && reach(slot, DOWN) >= goal;
  }

  /** How many rules would have to move in this direction to put an inverted range right. */
  private int countRulesToMove(int rule, SlotRange range, int direction) {
    int goal = direction == DOWN ? range.above() : range.below();
    int rank = diff.rank(rule);
    BitSet found = new BitSet();
    Deque<Integer> open = new ArrayDeque<>(List.of(rule));
    while (!open.isEmpty()) {
      int next = open.pop();
      int from = next != rule ? layout.slotOf(next) : direction == DOWN ? -1 : layout.size();
      layout.forEachBarrier(
          next,
          from,
          direction,
          slot -> {
            boolean belongsBeyond = direction * (diff.rank(layout.ruleAt(slot)) - rank) > 0;
            if (belongsBeyond && direction * (goal - slot) > 0 && !found.get(slot)) {
              found.set(slot);
              open.push(layout.ruleAt(slot));
            }
          });
    }
    return found.cardinality();
  }

  /**
   * The shorter of the chains down and up. If the pivot is a rank, only rules ranked after it may
   * pass others going down, and only rules ranked before it going up. That way the repair of an
   * inverted range never undoes its own moves, and always ends.
   */
  private MoveChain shortestChainInto(SlotRange range, int pivot) {
    int hole = layout.holeBeyond(range.above(), DOWN);
    if (hole < range.below()) {
      return new MoveChain(List.of(), hole);
    }
    MoveChain down = search(range.above(), range.below(), DOWN, pivot, Integer.MAX_VALUE);
    int maxMovesUp = Integer.MAX_VALUE;
    if (down != null) {
      // On a tie, prefer a hole among the rules to a slot below them, which would make the table
      // longer.
      maxMovesUp = down.movers().size() - (down.hole() < layout.end() ? 1 : 0);
    }
    MoveChain up = search(range.below(), range.above(), UP, pivot, maxMovesUp);
    if (up == null && down == null) {
      throw new IllegalStateException("the table has no hole");
    }
    return up != null ? up : Objects.requireNonNull(down);
  }

  /**
   * Searches breadth first in one direction. The slots that n moves can free are contiguous, and
   * the rule among them that can move furthest gives those for n + 1. Returns null if there is no
   * hole that way, or if the chain would need too many moves.
   */
  private @Nullable MoveChain search(int near, int far, int direction, int pivot, int maxMoves) {
    int hole = layout.contains(far) ? layout.holeBeyond(far, direction) : NONE;
    if (!layout.contains(hole)) {
      return null;
    }
    List<Integer> movers = new ArrayList<>();
    int searched = near;
    int edge = far;
    while (movers.size() < maxMoves) {
      int best = edge;
      int bestReach = edge + direction;
      for (int slot = edge;
          slot != searched && direction * (hole - bestReach) > 0;
          slot -= direction) {
        if (direction * (reachBound(slot, direction) - bestReach) > 0
            && (pivot == NO_PIVOT || direction * (diff.rank(layout.ruleAt(slot)) - pivot) > 0)) {
          int reach = reach(slot, direction);
          if (direction * (reach - bestReach) > 0) {
            best = slot;
            bestReach = reach;
          }
        }
      }
      movers.add(best);
      if (direction * (hole - bestReach) <= 0) {
        return new MoveChain(movers, hole);
      }
      searched = edge;
      edge = bestReach;
    }
    return null;
  }

  /**
   * The slot of the nearest rule that blocks this slot's rule in a direction, or the slot just
   * outside the table.
   */
  private int reach(int slot, int direction) {
    int rule = layout.ruleAt(slot);
    int barrier = layout.barrier(rule, slot, direction);
    barriers(direction)[rule] = layout.contains(barrier) ? layout.ruleAt(barrier) : NONE;
    return barrier;
  }

  /** A cheap bound on how far this slot's rule can move, from the rule that last blocked it. */
  private int reachBound(int slot, int direction) {
    int barrier = barriers(direction)[layout.ruleAt(slot)];
    int at = barrier == NONE ? NONE : layout.slotOf(barrier);
    return at == NONE && direction == DOWN ? layout.size() : at;
  }

  private int[] barriers(int direction) {
    return direction == DOWN ? barriersBelow : barriersAbove;
  }
}
