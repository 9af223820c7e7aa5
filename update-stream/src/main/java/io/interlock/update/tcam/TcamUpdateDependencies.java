package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;
import static io.interlock.update.tcam.TcamOverlapIndex.UP;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * The dependencies between the tasks of a TCAM batch, which make every packet keep its old verdict
 * until it gets its new one. A task is an install (an insert, or a change of a rule's actions) or a
 * delete.
 *
 * <p>One safe order is all installs from the highest priority down, then all deletes from the
 * lowest up. At every step a packet then matches the rule that wins it in the new list or in the
 * old one. Tasks are numbered in that order. Only rules that overlap can affect each other, so a
 * task depends only on the earlier tasks that it overlaps. A batch that need not be hitless has no
 * delete tasks, because its deletes wait for nothing.
 */
final class TcamUpdateDependencies {
  /** Tasks numbered below this are installs, and the rest are deletes. */
  final int installCount;

  private final TcamOverlapIndex tasks;
  private final int[] counts;

  TcamUpdateDependencies(TcamRuleDiff diff, boolean hitless) {
    int[] installs = diff.installs();
    installCount = installs.length;
    int[] deletes = hitless ? diff.deletes() : new int[0];
    tasks =
        new TcamOverlapIndex(
            diff.matchBounds,
            IntStream.concat(Arrays.stream(installs), Arrays.stream(deletes)).toArray());
    counts = new int[tasks.positionCount()];
    for (int task = 0; task < counts.length; task++) {
      forEachDependent(task, later -> counts[later]++);
    }
  }

  int size() {
    return counts.length;
  }

  int rule(int task) {
    return tasks.ruleAt(task);
  }

  /** For each task, how many tasks it depends on. The caller may change the array. */
  int[] dependencyCounts() {
    return counts.clone();
  }

  void forEachDependent(int task, IntConsumer visit) {
    tasks.forEach(rule(task), task, DOWN, rule -> true, visit);
  }

  /**
   * The installs in an order that frees slots early. Deletes are taken by how few tasks they depend
   * on, and the installs that each one needs are listed next.
   */
  List<Integer> installsThatFreeSlotsFirst() {
    List<Integer> order = new ArrayList<>();
    BitSet listed = new BitSet();
    IntStream.range(installCount, size())
        .boxed()
        .sorted(Comparator.comparingInt(task -> counts[task]))
        .forEachOrdered(delete -> order.addAll(listRequiredInstalls(delete, listed)));
    IntStream.range(0, installCount).filter(task -> !listed.get(task)).forEach(order::add);
    return order;
  }

  /**
   * The installs that a delete depends on, directly or not, and that are not listed yet. Marks them
   * as listed.
   */
  private List<Integer> listRequiredInstalls(int delete, BitSet listed) {
    List<Integer> found = new ArrayList<>();
    Deque<Integer> open = new ArrayDeque<>(List.of(delete));
    while (!open.isEmpty()) {
      int task = open.pop();
      if (!listed.get(task)) {
        listed.set(task);
        found.add(task);
        tasks.forEach(rule(task), task, UP, rule -> true, open::push);
      }
    }
    return found.stream().filter(task -> task < installCount).sorted().toList();
  }
}
