package io.interlock.update.tcam;

import static io.interlock.update.tcam.OverlapIndex.DOWN;
import static io.interlock.update.tcam.OverlapIndex.NONE;
import static io.interlock.update.tcam.OverlapIndex.UP;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;

/**
 * Pairs inserts with deletes, so that a new rule reuses the priority and the slot of a deleted one.
 * This is BRUS, the batch rule update scheme based on priority replacement, by Ding, Yu, Li and Bi.
 *
 * <p>It departs from the paper in two ways. The paper orders only inserts that overlap directly,
 * which can leave no priority for an unpaired insert between two paired ones; here the order also
 * follows chains of overlaps. And in a hitless batch, an insert may take only a slot whose delete
 * can run before it.
 */
final class Brus {
  /** Keeps the search for an augmenting path within the stack. */
  private static final int LONGEST_PATH = 500;

  private static final long SEED = 1;

  private final int[] departures;
  private final int[] freedAfter;
  private final int[] above;
  private final int[] below;

  /** For each insert, all the inserts that must end up below it. */
  private final BitSet[] lower;

  private final int[] slots;
  private final int[] takers;

  /**
   * Starts with no pairs. A slot is identified by the number of the installed rule in it.
   *
   * @param freedAfter for each slot that is freed, the last insert that its delete waits for, or -1
   */
  Brus(Change change, Waits waits, int[] freedAfter) {
    this.freedAfter = freedAfter;
    departures = change.departures();
    Arrays.sort(departures);
    int[] kept = new int[change.installedCount];
    Arrays.setAll(kept, rule -> change.isDoomed(rule) ? NONE : rule);
    OverlapIndex index = new OverlapIndex(change.shapes, kept);
    above = new int[waits.arrivals];
    below = new int[waits.arrivals];
    lower = new BitSet[waits.arrivals];
    for (int next = waits.arrivals - 1; next >= 0; next--) {
      int insert = next;
      int rule = waits.rule(insert);
      above[insert] = index.nearest(rule, kept.length, UP, o -> change.rank(o) < change.rank(rule));
      below[insert] = index.nearest(rule, -1, DOWN, o -> change.rank(o) > change.rank(rule));
      lower[insert] = new BitSet();
      waits.forEachWaiter(
          insert,
          later -> {
            if (later < waits.arrivals && !lower[insert].get(later)) {
              lower[insert].set(later);
              lower[insert].or(lower[later]);
              below[insert] = Math.min(below[insert], below[later]);
            }
          });
    }
    for (int insert = 0; insert < waits.arrivals; insert++) {
      int bound = above[insert];
      lower[insert].stream().forEach(later -> above[later] = Math.max(above[later], bound));
    }
    slots = new int[waits.arrivals];
    Arrays.fill(slots, NONE);
    takers = new int[kept.length];
    Arrays.fill(takers, NONE);
  }

  /** BRUS-MM (maximum matching): looks for an augmenting path from each insert. */
  void matchMost() {
    BitSet visited = new BitSet();
    for (int insert = 0; insert < slots.length; insert++) {
      // A slot that led to no augmenting path need not be tried again until the matching changes.
      if (augment(insert, visited, 0)) {
        visited.clear();
      }
    }
  }

  /**
   * BRUS-RM (random matching): gives each insert a random unclaimed slot in its range, and never
   * reassigns one.
   */
  void matchAtRandom() {
    Random random = new Random(SEED);
    for (int insert = 0; insert < slots.length; insert++) {
      List<Integer> free = candidates(insert, slot -> takers[slot] == NONE);
      if (!free.isEmpty()) {
        pair(insert, free.get(random.nextInt(free.size())));
      }
    }
  }

  /** The slot that an insert reuses, or {@code NONE} if it is not paired with a delete. */
  int slotOf(int insert) {
    return slots[insert];
  }

  /** Where an insert may go, given the pairs so far. */
  Board.Range rangeOf(int insert) {
    int top = above[insert];
    int bottom = below[insert];
    for (int other = 0; other < slots.length; other++) {
      if (slots[other] != NONE && lower[other].get(insert)) {
        top = Math.max(top, slots[other]);
      } else if (slots[other] != NONE && lower[insert].get(other)) {
        bottom = Math.min(bottom, slots[other]);
      }
    }
    return new Board.Range(top, bottom);
  }

  private boolean augment(int insert, BitSet visited, int length) {
    List<Integer> open = candidates(insert, slot -> !visited.get(slot));
    for (int slot : open) {
      if (takers[slot] == NONE) {
        pair(insert, slot);
        return true;
      }
    }
    for (int slot : length < LONGEST_PATH ? open : List.<Integer>of()) {
      if (!visited.get(slot)) {
        visited.set(slot);
        int evicted = takers[slot];
        slots[evicted] = NONE;
        pair(insert, slot);
        if (augment(evicted, visited, length + 1)) {
          return true;
        }
        slots[insert] = NONE;
        pair(evicted, slot);
      }
    }
    return false;
  }

  private List<Integer> candidates(int insert, IntPredicate wanted) {
    Board.Range range = rangeOf(insert);
    List<Integer> found = new ArrayList<>();
    for (int slot : departures) {
      boolean inRange = slot > range.above() && slot < range.below();
      if (inRange && freedAfter[slot] < insert && wanted.test(slot)) {
        found.add(slot);
      }
    }
    return found;
  }

  private void pair(int insert, int slot) {
    slots[insert] = slot;
    takers[slot] = insert;
  }
}
