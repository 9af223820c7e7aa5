package io.interlock.update.forwarding;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.TableLayout;
import java.util.BitSet;
import java.util.function.IntPredicate;

/**
 * Hands out tags. A datapath's cache can go on dropping a deleted tag for a while. So the tags that
 * fit a VLAN id go round in turn, and one that was freed since the last plan is reused only when no
 * other is left. Larger ones, which need MPLS, come last.
 */
final class TagRotation {
  private static final int END_OF_ROUND = TableLayout.PROGRAM_TAGS.get(0).first();

  private final BitSet inUse;

  /** The tags of the round that neither this plan nor the last one uses. */
  private final BitSet rested = new BitSet();

  private int newest;

  /**
   * @param inUse the tags that are taken, to which it adds those that it hands out
   * @param newest the tag that was handed out last, or 0
   */
  TagRotation(BitSet inUse, BitSet ofLastPlan, int newest) {
    this.inUse = inUse;
    this.newest = newest;
    rested.set(RoutingEntryFormat.FIRST_TAG, END_OF_ROUND);
    rested.andNot(inUse);
    rested.andNot(ofLastPlan);
  }

  int newest() {
    return newest;
  }

  /** Takes the next free tag that passes a test. */
  int take(IntPredicate suits) {
    IntPredicate free = tag -> !inUse.get(tag) && suits.test(tag);
    int tag = firstRested(newest, free);
    tag = tag < 0 ? firstRested(0, free) : tag;
    for (int next = RoutingEntryFormat.FIRST_TAG; tag < 0; next++) {
      next = inUse.nextClearBit(next);
      if (next > RoutingEntryFormat.LAST_TAG) {
        throw new BadInputException(
            "the update needs more than " + RoutingEntryFormat.LAST_TAG + " tags");
      }
      tag = RoutingEntryFormat.isRoutingTag(next) && suits.test(next) ? next : -1;
    }
    inUse.set(tag);
    rested.clear(tag);
    newest = tag;
    return tag;
  }

  private int firstRested(int from, IntPredicate free) {
    int tag = rested.nextSetBit(from);
    while (tag >= 0 && !free.test(tag)) {
      tag = rested.nextSetBit(tag + 1);
    }
    return tag;
  }
}
