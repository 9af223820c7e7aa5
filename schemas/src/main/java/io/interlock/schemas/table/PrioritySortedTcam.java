package io.interlock.schemas.table;

import java.util.Arrays;

/**
 * The slots of a TCAM that keeps its entries sorted by priority, highest first. A delete leaves a
 * hole. An insert shifts entries toward the nearest hole, downward on a tie.
 */
public final class PrioritySortedTcam {
  private static final int HOLE = -1;

  private int[] priorities = new int[16];

  /** Every slot from here on is free. */
  private int end;

  /**
   * Adds an entry after all those of the same priority or higher.
   *
   * @param capacity how many slots there are; one of them must be free
   * @return the writes that it takes: its own, and one for each entry shifted
   */
  public int insert(int priority, int capacity) {
    int at = end;
    while (at > 0 && priorities[at - 1] < priority) {
      at--;
    }
    int below = at;
    while (below < end && priorities[below] != HOLE) {
      below++;
    }
    boolean roomBelow = below < Math.max(end, capacity);
    int above = at - 1;
    while (above >= 0 && priorities[above] != HOLE && (!roomBelow || at - above <= below - at)) {
      above--;
    }
    if (above >= 0 && priorities[above] == HOLE && (!roomBelow || at - 1 - above < below - at)) {
      System.arraycopy(priorities, above + 1, priorities, above, at - 1 - above);
      priorities[at - 1] = priority;
      return at - above;
    }
    if (!roomBelow) {
      throw new IllegalStateException("all " + capacity + " slots are taken");
    }
    if (below == end && ++end > priorities.length) {
      priorities = Arrays.copyOf(priorities, 2 * end);
    }
    System.arraycopy(priorities, at, priorities, at + 1, below - at);
    priorities[at] = priority;
    return 1 + below - at;
  }

  /** Removes the lowest entry of a priority that the table holds. */
  public void delete(int priority) {
    int slot = end - 1;
    while (priorities[slot] != priority) {
      slot--;
    }
    priorities[slot] = HOLE;
  }
}
