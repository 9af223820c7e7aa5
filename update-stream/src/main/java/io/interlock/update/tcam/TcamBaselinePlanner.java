package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.NONE;

import io.interlock.records.OperationKind;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.PrioritySortedTcam;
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
final class TcamBaselinePlanner {
  private final TcamRuleDiff diff;
  private final TcamUpdateDependencies dependencies;
  private final boolean hitless;
  private final int[] freedAfter;
  private final TcamSlotReuseMatcher matcher;

  TcamBaselinePlanner(List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    this.hitless = hitless;
    diff = TcamRuleDiff.keepingListOrder(installed, target);
    dependencies = new TcamUpdateDependencies(diff, hitless);
    int[] lastAwaited = new int[dependencies.size()];
    Arrays.fill(lastAwaited, -1);
    freedAfter = new int[installed.size()];
    Arrays.fill(freedAfter, -1);
    for (int task = 0; task < dependencies.size(); task++) {
      int lastInsert = task < dependencies.installCount ? task : lastAwaited[task];
      dependencies.forEachDependent(
          task, later -> lastAwaited[later] = Math.max(lastAwaited[later], lastInsert));
      if (task >= dependencies.installCount) {
        freedAfter[dependencies.rule(task)] = lastInsert;
      }
    }
    matcher = new TcamSlotReuseMatcher(diff, dependencies, freedAfter);
  }

  TcamUpdateAlgorithm.PlannedBatch plan(Consumer<TcamSlotReuseMatcher> pairing) {
    pairing.accept(matcher);
    int[] priorities = priorities();
    List<Integer> installed = new ArrayList<>();
    PrioritySortedTcam slots = new PrioritySortedTcam();
    for (int rule = 0; rule < diff.installedCount; rule++) {
      installed.add(priorities[rule]);
      slots.insert(priorities[rule], Integer.MAX_VALUE);
    }
    List<TcamUpdateBatch.EntryOperation> operations = new ArrayList<>();
    int writes = 0;
    for (int rule : order(priorities)) {
      OperationKind kind = diff.isInserted(rule) ? OperationKind.INSERT : OperationKind.DELETE;
      operations.add(new TcamUpdateBatch.EntryOperation(kind, diff.rule(rule), priorities[rule]));
      if (diff.isInserted(rule)) {
        writes += slots.insert(priorities[rule], Integer.MAX_VALUE);
      } else {
        slots.delete(priorities[rule]);
      }
    }
    return new TcamUpdateAlgorithm.PlannedBatch(
        installed,
        new TcamUpdateBatch(operations, writes),
        (int) inserts().filter(this::isPaired).count());
  }

  private IntStream inserts() {
    return IntStream.range(0, dependencies.installCount);
  }

  private boolean isPaired(int insert) {
    return matcher.slotOf(insert) != NONE;
  }

  /**
   * Gives evenly spaced priorities to the installed rules and the unpaired inserts between them. A
   * paired insert gets the priority of the rule that it replaces.
   */
  private int[] priorities() {
    int[] belowRule = new int[diff.ruleCount()];
    List<Integer> topToBottom = new ArrayList<>();
    for (int rule = 0; rule < diff.installedCount; rule++) {
      belowRule[rule] = rule;
      topToBottom.add(rule);
    }
    int lastKept = -1;
    int nextInstalled = 0;
    for (int insert : inserts().filter(insert -> !isPaired(insert)).toArray()) {
      int rule = dependencies.rule(insert);
      while (nextInstalled < diff.installedCount
          && (diff.isDeleted(nextInstalled) || diff.rank(nextInstalled) < diff.rank(rule))) {
        lastKept = diff.isDeleted(nextInstalled) ? lastKept : nextInstalled;
        nextInstalled++;
      }
      TcamLayout.SlotRange range = matcher.rangeOf(insert);
      belowRule[rule] = Math.max(range.above(), Math.min(lastKept, range.below() - 1));
      topToBottom.add(rule);
    }
    if (topToBottom.size() > AccessTableConventions.MAX_ENTRIES) {
      throw new BadInputException(
          "this method needs " + topToBottom.size() + " priorities, more than there are; use best");
    }
    topToBottom.sort(
        Comparator.<Integer>comparingInt(rule -> belowRule[rule]).thenComparingInt(r -> r));
    int[] priorities = new int[diff.ruleCount()];
    int step = AccessTableConventions.MAX_ENTRIES / Math.max(1, topToBottom.size());
    for (int place = 0; place < topToBottom.size(); place++) {
      priorities[topToBottom.get(place)] = TcamLayout.priorityOfSlot(place * step);
    }
    inserts()
        .filter(this::isPaired)
        .forEach(
            insert -> priorities[dependencies.rule(insert)] = priorities[matcher.slotOf(insert)]);
    return priorities;
  }

  /**
   * The rules to insert or delete, in order. A hitless batch inserts from the top down, and deletes
   * each rule as early as is safe. Any other follows the BRUS paper: deletes, then paired inserts,
   * then the rest.
   */
  private List<Integer> order(int[] priorities) {
    int[] sortKeys = new int[diff.ruleCount()];
    List<Integer> rules = new ArrayList<>();
    for (int rule : diff.deletes()) {
      sortKeys[rule] = 2 * freedAfter[rule] + 1;
      rules.add(rule);
    }
    for (int insert = 0; insert < dependencies.installCount; insert++) {
      int rule = dependencies.rule(insert);
      int orderInPaper =
          isPaired(insert) ? TcamLayout.slotOfPriority(priorities[rule]) : Integer.MAX_VALUE;
      sortKeys[rule] = hitless ? 2 * insert : orderInPaper;
      rules.add(rule);
    }
    rules.sort(Comparator.comparingInt(rule -> sortKeys[rule]));
    return rules;
  }
}
