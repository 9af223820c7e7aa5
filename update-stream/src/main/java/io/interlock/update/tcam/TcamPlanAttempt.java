package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;

import io.interlock.update.tcam.TcamLayout.SlotRange;
import io.interlock.update.tcam.TcamMoveChainFinder.MoveChain;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.stream.IntStream;

/**
 * One attempt at planning a TCAM batch. Each delete runs as soon as its dependencies allow.
 * Installs take free slots as in earliest-deadline-first scheduling, where the deadline is the slot
 * that a rule must stay above. Rules are moved to free a slot only when no install can use the
 * existing ones.
 */
final class TcamPlanAttempt {
  private static final int MAX_TAIL_RELOCATIONS = 3;

  private final TcamLayout layout;
  private final TcamRuleDiff diff;
  private final TcamMoveChainFinder chainFinder;
  private final TcamUpdateDependencies dependencies;
  private final int[] unmetDependencies;
  private final Queue<Integer> readyDeletes = new ArrayDeque<>();
  private final BitSet doneTasks = new BitSet();
  private final List<Integer> pending;

  /**
   * For each install, the slot that it had to stay below when last checked. It is only a hint,
   * since rules move.
   */
  private final int[] above;

  /**
   * For each install, the slot that it should stay above, so as to leave room for the installs that
   * go below it. Also only a hint.
   */
  private final int[] deadline;

  private int tailRelocations;

  TcamPlanAttempt(TcamLayout layout, TcamUpdateDependencies dependencies) {
    this.layout = layout;
    this.dependencies = dependencies;
    diff = layout.diff;
    chainFinder = new TcamMoveChainFinder(layout);
    unmetDependencies = dependencies.dependencyCounts();
    above = new int[dependencies.installCount];
    deadline = new int[dependencies.installCount];
    pending = new ArrayList<>(IntStream.range(0, dependencies.installCount).boxed().toList());
    IntStream.range(dependencies.installCount, dependencies.size())
        .filter(task -> unmetDependencies[task] == 0)
        .forEach(readyDeletes::add);
    runReadyDeletes();
  }

  /**
   * Plans for few writes, using as many free slots as that takes. Returns empty if the table fills
   * up, or if the plan cannot take fewer writes than the bound.
   *
   * @param tailLength how many of the lowest rules a {@link TcamTailRelocation} treats as the tail;
   *     0 never relocates the tail
   */
  Optional<TcamUpdateBatch> planForFewestWrites(int tailLength, int writeBound) {
    refreshAllHints();
    while (!pending.isEmpty()) {
      if (layout.writes() + pending.size() >= writeBound) {
        return Optional.empty();
      }
      pending.forEach(this::installIfSlotIsFree);
      if (!pending.removeIf(doneTasks::get)) {
        if (layout.room() <= 0) {
          return Optional.empty();
        }
        installByMovingRules(
            pending.stream().filter(this::isReady).findFirst().orElseThrow(), tailLength);
        pending.removeIf(doneTasks::get);
      }
    }
    return layout.writes() < writeBound ? Optional.of(layout.batch()) : Optional.empty();
  }

  /**
   * Plans so that the table holds as few entries at once as it can, whatever that costs in writes.
   * Returns empty if the table still fills up.
   */
  Optional<TcamUpdateBatch> planForLeastRoom() {
    for (int task : dependencies.installsThatFreeSlotsFirst()) {
      int rule = dependencies.rule(task);
      if (!diff.isInserted(rule)) {
        layout.modify(rule);
      } else if (layout.room() > 0) {
        chainFinder.place(rule, chainFinder.shortestChainInto(chainFinder.makeValidRange(rule)));
      } else {
        return Optional.empty();
      }
      markDone(task);
      runReadyDeletes();
    }
    return Optional.of(layout.batch());
  }

  private boolean isReady(int task) {
    return unmetDependencies[task] == 0 && !doneTasks.get(task);
  }

  /** Recomputes the hints of all pending installs, and sorts them by deadline. */
  private void refreshAllHints() {
    pending.sort(Comparator.reverseOrder());
    for (int task : pending) {
      boolean inserted = diff.isInserted(dependencies.rule(task));
      SlotRange range =
          inserted ? layout.rangeOf(dependencies.rule(task)) : new SlotRange(-1, layout.size());
      above[task] = range.above();
      deadline[task] = range.below();
      dependencies.forEachDependent(
          task,
          later -> {
            if (later < dependencies.installCount) {
              deadline[task] = Math.min(deadline[task], deadline[later]);
            }
          });
    }
    pending.sort(Comparator.<Integer>comparingInt(task -> deadline[task]).thenComparingInt(t -> t));
  }

  private void installIfSlotIsFree(int task) {
    if (!isReady(task)) {
      return;
    }
    int rule = dependencies.rule(task);
    if (!diff.isInserted(rule)) {
      layout.modify(rule);
    } else if (layout.room() > 0 && hasHole(task) && refreshHints(task) && hasHole(task)) {
      layout.write(rule, layout.holeBeyond(above[task], DOWN));
    } else {
      return;
    }
    markDone(task);
    runReadyDeletes();
  }

  private boolean hasHole(int task) {
    return layout.holeBeyond(above[task], DOWN) < deadline[task];
  }

  /**
   * Updates one install's hints, and returns whether its upper bound is still above its deadline.
   */
  private boolean refreshHints(int task) {
    SlotRange range = layout.rangeOf(dependencies.rule(task));
    above[task] = range.above();
    deadline[task] = Math.min(deadline[task], range.below());
    return above[task] < deadline[task];
  }

  /**
   * Installs a rule that has no free slot in its range. If a chain of moves for every pending
   * install looks dearer than relocating the tail, and there is room, the tail is relocated first.
   */
  private void installByMovingRules(int task, int tailLength) {
    MoveChain chain = chainFor(task);
    int maxRelocated = tailLength + pending.size();
    if (tailLength > 0
        && tailRelocations < MAX_TAIL_RELOCATIONS
        && pending.size() * chain.movers().size() > tailLength
        && (chain.hole() >= layout.end() || chain.movers().size() > 1)
        && Math.min(layout.room(), layout.size() - layout.end()) > maxRelocated) {
      relocateTail(tailLength);
      if (doneTasks.get(task)) {
        return;
      }
      chain = chainFor(task);
    }
    chainFinder.place(dependencies.rule(task), chain);
    markDone(task);
    runReadyDeletes();
  }

  private MoveChain chainFor(int task) {
    SlotRange range = chainFinder.makeValidRange(dependencies.rule(task));
    int deadlineSlot = deadline[task];
    boolean tighter =
        deadlineSlot > range.above()
            && deadlineSlot < range.below()
            && layout.ruleAt(deadlineSlot) != TcamOverlapIndex.NONE;
    return chainFinder.shortestChainInto(
        tighter ? new SlotRange(range.above(), deadlineSlot) : range);
  }

  /**
   * Relocates the tail. New rules that are ready and need only stay above the tail are written
   * along with it. Other rules move down too, to free a slot for each remaining insert that would
   * lack one.
   */
  private void relocateTail(int tailLength) {
    tailRelocations++;
    refreshAllHints();
    TcamTailRelocation relocation = new TcamTailRelocation(layout, chainFinder, tailLength);
    for (int task : pending) {
      if (isReady(task)
          && diff.isInserted(dependencies.rule(task))
          && deadline[task] >= relocation.tailStart) {
        relocation.add(dependencies.rule(task));
        markDone(task);
      }
    }
    pending.removeIf(doneTasks::get);
    int spare = layout.holeCount() + readyDeletes.size();
    int[] unmetLater = unmetDependencies.clone();
    for (int task : pending) {
      if (diff.isInserted(dependencies.rule(task)) && --spare + relocation.freedSlotCount() < 0) {
        relocation.freeSlotBelow(above[task]);
      }
      spare += deletesUnblockedBy(task, unmetLater);
    }
    relocation.apply();
    runReadyDeletes();
    refreshAllHints();
  }

  /**
   * Counts the deletes that finishing an install would unblock. It updates the given counts, which
   * should be a copy.
   */
  private int deletesUnblockedBy(int install, int[] counts) {
    Queue<Integer> done = new ArrayDeque<>();
    releaseDependents(install, counts, done);
    int deletes = 0;
    for (; !done.isEmpty(); deletes++) {
      releaseDependents(done.remove(), counts, done);
    }
    return deletes;
  }

  private void markDone(int task) {
    doneTasks.set(task);
    releaseDependents(task, unmetDependencies, readyDeletes);
  }

  private void releaseDependents(int task, int[] counts, Queue<Integer> freed) {
    dependencies.forEachDependent(
        task,
        later -> {
          if (--counts[later] == 0 && later >= dependencies.installCount) {
            freed.add(later);
          }
        });
  }

  private void runReadyDeletes() {
    while (!readyDeletes.isEmpty()) {
      int task = readyDeletes.remove();
      layout.erase(layout.slotOf(dependencies.rule(task)));
      markDone(task);
    }
  }
}
