package io.interlock.update.tcam;

import static io.interlock.update.tcam.OverlapIndex.DOWN;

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
 * {@link Waits}.
 */
final class Sinking {
  /** The first slot of the tail. */
  final int cut;

  private final Board board;
  private final Chains chains;
  private final List<Integer> sinking = new ArrayList<>();
  private final BitSet leaving = new BitSet();
  private final BitSet considered = new BitSet();

  /** The tail is the lowest {@code depth} rules. */
  Sinking(Board board, Chains chains, int depth) {
    this.board = board;
    this.chains = chains;
    int slot = board.end();
    for (int rules = 0; rules < depth && slot > 0; ) {
      rules += board.ruleAt(--slot) == OverlapIndex.NONE ? 0 : 1;
    }
    cut = slot;
  }

  /**
   * Adds a new rule to write below the table. Every rule that must stay below it has to be in the
   * tail.
   */
  void add(int rule) {
    sinking.add(rule);
    drag(rule);
  }

  /** How many slots the relocation will free. */
  int holes() {
    return leaving.cardinality();
  }

  /**
   * Frees one more slot, the highest below the given one whose rule can move down as far as the
   * tail. Does nothing if there is no such rule.
   */
  void vacateBelow(int above) {
    for (int slot = considered.nextClearBit(above + 1);
        slot < cut;
        slot = considered.nextClearBit(slot)) {
      considered.set(slot);
      int rule = board.ruleAt(slot);
      if (rule != OverlapIndex.NONE && chains.reaches(slot, cut)) {
        leaving.set(slot);
        drag(rule);
        return;
      }
    }
  }

  /** Writes the chosen rules below the table in rank order, and then deletes their old copies. */
  void finish() {
    leaving.stream().forEach(slot -> sinking.add(board.ruleAt(slot)));
    sinking.sort(Comparator.comparingInt(board.change::rank));
    sinking.forEach(rule -> board.write(rule, board.end()));
    for (int slot = leaving.length() - 1; slot >= 0; slot = leaving.previousSetBit(slot - 1)) {
      board.erase(slot);
    }
  }

  /** Also relocates the tail rules that must stay below this rule, directly or through others. */
  private void drag(int first) {
    Deque<Integer> open = new ArrayDeque<>(List.of(first));
    while (!open.isEmpty()) {
      int rule = open.pop();
      board.forEachBarrier(
          rule,
          Math.max(cut - 1, board.slotOf(rule)),
          DOWN,
          slot -> {
            int other = board.ruleAt(slot);
            if (!leaving.get(slot) && board.change.rank(other) >= board.change.rank(rule)) {
              leaving.set(slot);
              open.push(other);
            }
          });
    }
  }
}
