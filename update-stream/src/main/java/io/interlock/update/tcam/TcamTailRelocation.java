package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/**
 * Frees many slots in the middle of a TCAM at once, by rewriting the end of the list further down.
 *
 * <p>A list usually ends in broad rules, its tail, that overlap nearly everything. Every chain of
 * moves to the free space below the table has to move them all again. This class pays that cost
 * once: it copies many rules into the free space, where the tail still hides them, and then copies
 * the tail below those. The old copies are deleted from the bottom up, which is the safe order of
 * {@link TcamUpdateDependencies}.
 */
final class TcamTailRelocation {
  /** The first slot of the tail. */
  final int tailStart;

  private final TcamLayout layout;
  private final TcamMoveChainFinder chainFinder;
  private final List<Integer> relocatedRules = new ArrayList<>();
  private final BitSet vacatedSlots = new BitSet();
  private final BitSet considered = new BitSet();

  /** The tail is the lowest {@code depth} rules. */
  TcamTailRelocation(TcamLayout layout, TcamMoveChainFinder chainFinder, int tailLength) {
    this.layout = layout;
    this.chainFinder = chainFinder;
    int slot = layout.end();
    for (int rules = 0; rules < tailLength && slot > 0; ) {
      rules += layout.ruleAt(--slot) == TcamOverlapIndex.NONE ? 0 : 1;
    }
    tailStart = slot;
  }

  /**
   * Adds a new rule to write below the table. Every rule that must stay below it has to be in the
   * tail.
   */
  void add(int rule) {
    relocatedRules.add(rule);
    includeTailRulesBelow(rule);
  }

  /** How many slots the relocation will free. */
  int freedSlotCount() {
    return vacatedSlots.cardinality();
  }

  /**
   * Frees one more slot, the highest below the given one whose rule can move down as far as the
   * tail. Does nothing if there is no such rule.
   */
  void freeSlotBelow(int above) {
    for (int slot = considered.nextClearBit(above + 1);
        slot < tailStart;
        slot = considered.nextClearBit(slot)) {
      considered.set(slot);
      int rule = layout.ruleAt(slot);
      if (rule != TcamOverlapIndex.NONE && chainFinder.canMoveDownTo(slot, tailStart)) {
        vacatedSlots.set(slot);
        includeTailRulesBelow(rule);
        return;
      }
    }
  }

  /** Writes the chosen rules below the table in rank order, and then deletes their old copies. */
  void apply() {
    vacatedSlots.stream().forEach(slot -> relocatedRules.add(layout.ruleAt(slot)));
    relocatedRules.sort(Comparator.comparingInt(layout.diff::rank));
    relocatedRules.forEach(rule -> layout.write(rule, layout.end()));
    for (int slot = vacatedSlots.length() - 1;
        slot >= 0;
        slot = vacatedSlots.previousSetBit(slot - 1)) {
      layout.erase(slot);
    }
  }

  /** Also relocates the tail rules that must stay below this rule, directly or through others. */
  private void includeTailRulesBelow(int first) {
    Deque<Integer> open = new ArrayDeque<>(List.of(first));
    while (!open.isEmpty()) {
      int rule = open.pop();
      layout.forEachBarrier(
          rule,
          Math.max(tailStart - 1, layout.slotOf(rule)),
          DOWN,
          slot -> {
            int other = layout.ruleAt(slot);
            if (!vacatedSlots.get(slot) && layout.diff.rank(other) >= layout.diff.rank(rule)) {
              vacatedSlots.set(slot);
              open.push(other);
            }
          });
    }
  }
}
