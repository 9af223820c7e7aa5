package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;
import static io.interlock.update.tcam.TcamOverlapIndex.NONE;
import static io.interlock.update.tcam.TcamOverlapIndex.UP;

import io.interlock.records.OperationKind;
import io.interlock.schemas.table.AccessTableConventions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * The slots of a TCAM while a batch is being planned, and the operations planned so far.
 *
 * <p>Slot 0 has the highest priority, and each later slot the next lower one. Rules are written
 * only into holes (free slots), so the switch never has to shift an entry, and the priorities that
 * it holds show where its holes are. A switch fills the highest of several adjacent holes, so this
 * class does too.
 */
final class TcamLayout {
  /**
   * The slots strictly between two bounds. Each bound is an occupied slot, or just outside the
   * table. The range is inverted if the upper bound lies below the lower one.
   */
  record SlotRange(int above, int below) {
    boolean isInverted() {
      return above > below;
    }
  }

  final TcamRuleDiff diff;
  private final int capacity;
  private final TcamOverlapIndex index;
  private final int[] slots;
  private final BitSet occupied = new BitSet();
  private final BitSet modified = new BitSet();
  private final List<TcamUpdateBatch.EntryOperation> operations = new ArrayList<>();
  private int entryCount;
  private int writes;

  /**
   * Starts from the installed rules.
   *
   * @param growth how many slots below the lowest rule may be used, capacity permitting
   */
  TcamLayout(TcamRuleDiff diff, int[] priorities, int capacity, int growth) {
    this.diff = diff;
    this.capacity = capacity;
    entryCount = priorities.length;
    int end = entryCount == 0 ? 0 : slotOfPriority(priorities[entryCount - 1]) + 1;
    int[] rules = new int[Math.max(end, Math.min(capacity, end + growth))];
    Arrays.fill(rules, NONE);
    slots = new int[diff.ruleCount()];
    Arrays.fill(slots, NONE);
    for (int rule = 0; rule < entryCount; rule++) {
      slots[rule] = slotOfPriority(priorities[rule]);
      rules[slots[rule]] = rule;
      occupied.set(slots[rule]);
    }
    index = new TcamOverlapIndex(diff.matchBounds, rules);
  }

  static int priorityOfSlot(int slot) {
    return AccessTableConventions.MAX_ENTRIES - slot;
  }

  static int slotOfPriority(int priority) {
    return AccessTableConventions.MAX_ENTRIES - priority;
  }

  int size() {
    return index.positionCount();
  }

  /** The slot after the lowest rule. */
  int end() {
    return occupied.length();
  }

  /** How many free slots lie among the rules. */
  int holeCount() {
    return end() - entryCount;
  }

  /** How many more entries the table can hold. */
  int room() {
    return capacity - entryCount;
  }

  int ruleAt(int slot) {
    return index.ruleAt(slot);
  }

  /** The slot of a rule, or {@code NONE} if the table does not hold it. */
  int slotOf(int rule) {
    return slots[rule];
  }

  boolean contains(int slot) {
    return slot >= 0 && slot < size();
  }

  /**
   * The first hole past a slot in a direction. If there is none, the result is outside the table.
   */
  int holeBeyond(int slot, int direction) {
    return direction == DOWN
        ? occupied.nextClearBit(slot + 1)
        : occupied.previousClearBit(slot - 1);
  }

  /**
   * The nearest slot whose rule overlaps this one and must stay in order with it, or else the slot
   * just outside the table.
   */
  int barrier(int rule, int from, int direction) {
    return index.nearest(rule, from, direction, other -> diff.orderMatters(rule, other));
  }

  void forEachBarrier(int rule, int from, int direction, IntConsumer visit) {
    index.forEach(rule, from, direction, other -> diff.orderMatters(rule, other), visit);
  }

  /**
   * Where a new rule may go: below the overlapping rules that rank before it, and above those that
   * rank after it. Rules that are being deleted do not count.
   */
  SlotRange rangeOf(int rule) {
    int rank = diff.rank(rule);
    return new SlotRange(
        index.nearest(rule, size(), UP, o -> diff.rank(o) < rank && !diff.isDeleted(o)),
        index.nearest(rule, -1, DOWN, o -> diff.rank(o) > rank && !diff.isDeleted(o)));
  }

  /**
   * Writes a rule into the highest of the holes that adjoin the given one. If the table already
   * held the rule, the caller has to erase the old copy.
   */
  void write(int rule, int hole) {
    int slot = occupied.previousSetBit(hole) + 1;
    slots[rule] = slot;
    index.put(slot, rule);
    occupied.set(slot);
    entryCount++;
    recordOperation(OperationKind.INSERT, slot);
  }

  void erase(int slot) {
    recordOperation(OperationKind.DELETE, slot);
    if (slots[ruleAt(slot)] == slot) {
      slots[ruleAt(slot)] = NONE;
    }
    index.clear(slot);
    occupied.clear(slot);
    entryCount--;
  }

  /** Writes a rule into a hole, and erases its old copy if it has one. */
  void place(int rule, int hole) {
    int old = slots[rule];
    write(rule, hole);
    if (old != NONE) {
      erase(old);
    }
  }

  void modify(int rule) {
    modified.set(rule);
    recordOperation(OperationKind.MODIFY, slots[rule]);
  }

  int writes() {
    return writes;
  }

  TcamUpdateBatch batch() {
    return new TcamUpdateBatch(operations, writes);
  }

  private void recordOperation(OperationKind kind, int slot) {
    int rule = ruleAt(slot);
    TcamRule content = modified.get(rule) ? diff.targetVersionOf(rule) : diff.rule(rule);
    operations.add(new TcamUpdateBatch.EntryOperation(kind, content, priorityOfSlot(slot)));
    writes += kind == OperationKind.DELETE ? 0 : 1;
  }
}
