package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;
import static io.interlock.update.tcam.TcamOverlapIndex.NONE;
import static io.interlock.update.tcam.TcamOverlapIndex.UP;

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
final class TcamSlotReuseMatcher {
  /** Keeps the search for an augmenting path within the stack. */
  private static final int MAX_PATH_LENGTH = 500;

  private static final long SEED = 1;

  private final int[] freedSlots;
  private final int[] freedAfter;
  private final int[] above;
  private final int[] below;

  /** For each insert, all the inserts that must end up below it. */
  private final BitSet[] insertsBelow;

  private final int[] slotByInsert;
  private final int[] insertBySlot;

  /**
   * Starts with no pairs. A slot is identified by the number of the installed rule in it.
   *
   * @param freedAfter for each slot that is freed, the last insert that its delete waits for, or -1
   */
  TcamSlotReuseMatcher(TcamRuleDiff diff, TcamUpdateDependencies dependencies, int[] freedAfter) {
    this.freedAfter = freedAfter;
    freedSlots = diff.deletes();
    Arrays.sort(freedSlots);
    int[] kept = new int[diff.installedCount];
    Arrays.setAll(kept, rule -> diff.isDeleted(rule) ? NONE : rule);
    TcamOverlapIndex index = new TcamOverlapIndex(diff.matchBounds, kept);
    above = new int[dependencies.installCount];
    below = new int[dependencies.installCount];
    insertsBelow = new BitSet[dependencies.installCount];
    for (int next = dependencies.installCount - 1; next >= 0; next--) {
      int insert = next;
      int rule = dependencies.rule(insert);
      above[insert] = index.nearest(rule, kept.length, UP, o -> diff.rank(o) < diff.rank(rule));
      below[insert] = index.nearest(rule, -1, DOWN, o -> diff.rank(o) > diff.rank(rule));
      insertsBelow[insert] = new BitSet();
      dependencies.forEachDependent(
          insert,
          later -> {
            if (later < dependencies.installCount && !insertsBelow[insert].get(later)) {
              insertsBelow[insert].set(later);
              insertsBelow[insert].or(insertsBelow[later]);
              below[insert] = Math.min(below[insert], below[later]);
            }
          });
    }
    for (int insert = 0; insert < dependencies.installCount; insert++) {
      int bound = above[insert];
      insertsBelow[insert].stream().forEach(later -> above[later] = Math.max(above[later], bound));
    }
    slotByInsert = new int[dependencies.installCount];
    Arrays.fill(slotByInsert, NONE);
    insertBySlot = new int[kept.length];
    Arrays.fill(insertBySlot, NONE);
  }

  /** BRUS-MM (maximum matching): looks for an augmenting path from each insert. */
  void matchMaximum() {
    BitSet visited = new BitSet();
    for (int insert = 0; insert < slotByInsert.length; insert++) {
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
    for (int insert = 0; insert < slotByInsert.length; insert++) {
      List<Integer> free = candidates(insert, slot -> insertBySlot[slot] == NONE);
      if (!free.isEmpty()) {
        pair(insert, free.get(random.nextInt(free.size())));
      }
    }
  }

  /** The slot that an insert reuses, or {@code NONE} if it is not paired with a delete. */
  int slotOf(int insert) {
    return slotByInsert[insert];
  }

  /** Where an insert may go, given the pairs so far. */
  TcamLayout.SlotRange rangeOf(int insert) {
    int top = above[insert];
    int bottom = below[insert];
    for (int other = 0; other < slotByInsert.length; other++) {
      if (slotByInsert[other] != NONE && insertsBelow[other].get(insert)) {
        top = Math.max(top, slotByInsert[other]);
      } else if (slotByInsert[other] != NONE && insertsBelow[insert].get(other)) {
        bottom = Math.min(bottom, slotByInsert[other]);
      }
    }
    return new TcamLayout.SlotRange(top, bottom);
  }

  private boolean augment(int insert, BitSet visited, int length) {
    List<Integer> open = candidates(insert, slot -> !visited.get(slot));
    for (int slot : open) {
      if (insertBySlot[slot] == NONE) {
        pair(insert, slot);
        return true;
      }
    }
    for (int slot : length < MAX_PATH_LENGTH ? open : List.<Integer>of()) {
      if (!visited.get(slot)) {
        visited.set(slot);
        int evicted = insertBySlot[slot];
        slotByInsert[evicted] = NONE;
        pair(insert, slot);
        if (augment(evicted, visited, length + 1)) {
          return true;
        }
        slotByInsert[insert] = NONE;
        pair(evicted, slot);
      }
    }
    return false;
  }

  private List<Integer> candidates(int insert, IntPredicate wanted) {
    TcamLayout.SlotRange range = rangeOf(insert);
    List<Integer> found = new ArrayList<>();
    for (int slot : freedSlots) {
      boolean inRange = slot > range.above() && slot < range.below();
      if (inRange && freedAfter[slot] < insert && wanted.test(slot)) {
        found.add(slot);
      }
    }
    return found;
  }

  private void pair(int insert, int slot) {
    slotByInsert[insert] = slot;
    insertBySlot[slot] = insert;
  }
}
