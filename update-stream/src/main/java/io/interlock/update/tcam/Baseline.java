package io.interlock.update.tcam;

import static io.interlock.update.tcam.OverlapIndex.NONE;

import io.interlock.records.OperationKind;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.AccessTables;
import io.interlock.schemas.table.SortedSlots;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Plans a TCAM update in the ways that serve as baselines, none of which moves a rule itself. An
 * insert that is paired with a delete takes that rule's priority. Any other gets a new priority at
 * its place in the list, which makes the switch shift entries.
 *
 * <p>The priorities of the installed rules are chosen after the batch is known, so these baselines
 * never pay for running out of priorities between two rules.
 */
final class Baseline {
  private final Change change;
  private final Waits waits;
  private final boolean hitless;
  private final int[] freedAfter;
  private final Brus brus;

  Baseline(List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    this.hitless = hitless;
    change = Change.byOrder(installed, target);
    waits = new Waits(change, hitless);
    int[] lastAwaited = new int[waits.size()];
    Arrays.fill(lastAwaited, -1);
    freedAfter = new int[installed.size()];
    Arrays.fill(freedAfter, -1);
    for (int task = 0; task < waits.size(); task++) {
      int turn = task < waits.arrivals ? task : lastAwaited[task];
      waits.forEachWaiter(task, later -> lastAwaited[later] = Math.max(lastAwaited[later], turn));
      if (task >= waits.arrivals) {
        freedAfter[waits.rule(task)] = turn;
      }
    }
    brus = new Brus(change, waits, freedAfter);
  }

  TcamMethod.Result plan(Consumer<Brus> pairing) {
    pairing.accept(brus);
    int[] priorities = priorities();
    List<Integer> installed = new ArrayList<>();
    SortedSlots slots = new SortedSlots();
    for (int rule = 0; rule < change.installedCount; rule++) {
      installed.add(priorities[rule]);
      slots.insert(priorities[rule], Integer.MAX_VALUE);
    }
    List<Batch.Operation> operations = new ArrayList<>();
    int writes = 0;
    for (int rule : order(priorities)) {
      OperationKind kind = change.isFresh(rule) ? OperationKind.INSERT : OperationKind.DELETE;
      operations.add(new Batch.Operation(kind, change.rule(rule), priorities[rule]));
      if (change.isFresh(rule)) {
        writes += slots.insert(priorities[rule], Integer.MAX_VALUE);
      } else {
        slots.delete(priorities[rule]);
      }
    }
    return new TcamMethod.Result(
        installed, new Batch(operations, writes), (int) inserts().filter(this::isPaired).count());
  }

  private IntStream inserts() {
    return IntStream.range(0, waits.arrivals);
  }

  private boolean isPaired(int insert) {
    return brus.slotOf(insert) != NONE;
  }

  /**
   * Gives evenly spaced priorities to the installed rules and the unpaired inserts between them. A
   * paired insert gets the priority of the rule that it replaces.
   */
  private int[] priorities() {
    int[] gaps = new int[change.ruleCount()];
    List<Integer> column = new ArrayList<>();
    for (int rule = 0; rule < change.installedCount; rule++) {
      gaps[rule] = rule;
      column.add(rule);
    }
    int lastKept = -1;
    int unread = 0;
    for (int insert : inserts().filter(insert -> !isPaired(insert)).toArray()) {
      int rule = waits.rule(insert);
      while (unread < change.installedCount
          && (change.isDoomed(unread) || change.rank(unread) < change.rank(rule))) {
        lastKept = change.isDoomed(unread) ? lastKept : unread;
        unread++;
      }
      Board.Range range = brus.rangeOf(insert);
      gaps[rule] = Math.max(range.above(), Math.min(lastKept, range.below() - 1));
      column.add(rule);
    }
    if (column.size() > AccessTables.MOST_ENTRIES) {
      throw new BadInputException(
          "this method needs " + column.size() + " priorities, more than there are; use best");
    }
    column.sort(Comparator.<Integer>comparingInt(rule -> gaps[rule]).thenComparingInt(r -> r));
    int[] priorities = new int[change.ruleCount()];
    int step = AccessTables.MOST_ENTRIES / Math.max(1, column.size());
    for (int place = 0; place < column.size(); place++) {
      priorities[column.get(place)] = Board.priorityOfSlot(place * step);
    }
    inserts()
        .filter(this::isPaired)
        .forEach(insert -> priorities[waits.rule(insert)] = priorities[brus.slotOf(insert)]);
    return priorities;
  }

  /**
   * The rules to insert or delete, in order. A hitless batch inserts from the top down, and deletes
   * each rule as early as is safe. Any other follows the BRUS paper: deletes, then paired inserts,
   * then the rest.
   */
  private List<Integer> order(int[] priorities) {
    int[] turns = new int[change.ruleCount()];
    List<Integer> rules = new ArrayList<>();
    for (int rule : change.departures()) {
      turns[rule] = 2 * freedAfter[rule] + 1;
      rules.add(rule);
    }
    for (int insert = 0; insert < waits.arrivals; insert++) {
      int rule = waits.rule(insert);
      int papersTurn =
          isPaired(insert) ? Board.slotOfPriority(priorities[rule]) : Integer.MAX_VALUE;
      turns[rule] = hitless ? 2 * insert : papersTurn;
      rules.add(rule);
    }
    rules.sort(Comparator.comparingInt(rule -> turns[rule]));
    return rules;
  }
}
