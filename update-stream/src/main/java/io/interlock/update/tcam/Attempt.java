package io.interlock.update.tcam;

import static io.interlock.update.tcam.OverlapIndex.DOWN;

import io.interlock.update.tcam.Board.Range;
import io.interlock.update.tcam.Chains.Chain;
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
final class Attempt {
  private static final int MOST_SINKINGS = 3;

  private final Board board;
  private final Change change;
  private final Chains chains;
  private final Waits waits;
  private final int[] waiting;
  private final Queue<Integer> freeToDepart = new ArrayDeque<>();
  private final BitSet arrived = new BitSet();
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

  private int sinkings;

  Attempt(Board board, Waits waits) {
    this.board = board;
    this.waits = waits;
    change = board.change;
    chains = new Chains(board);
    waiting = waits.counts();
    above = new int[waits.arrivals];
    deadline = new int[waits.arrivals];
    pending = new ArrayList<>(IntStream.range(0, waits.arrivals).boxed().toList());
    IntStream.range(waits.arrivals, waits.size())
        .filter(task -> waiting[task] == 0)
        .forEach(freeToDepart::add);
    depart();
  }

  /**
   * Plans for few writes, using as many free slots as that takes. Returns empty if the table fills
   * up, or if the plan cannot take fewer writes than the bound.
   *
   * @param depth how many of the lowest rules a {@link Sinking} treats as the tail; 0 never
   *     relocates the tail
   */
  Optional<Batch> cheaply(int depth, int writeBound) {
    survey();
    while (!pending.isEmpty()) {
      if (board.writes() + pending.size() >= writeBound) {
        return Optional.empty();
      }
      pending.forEach(this::arriveIfFree);
      if (!pending.removeIf(arrived::get)) {
        if (board.room() <= 0) {
          return Optional.empty();
        }
        force(pending.stream().filter(this::isReady).findFirst().orElseThrow(), depth);
        pending.removeIf(arrived::get);
      }
    }
    return board.writes() < writeBound ? Optional.of(board.batch()) : Optional.empty();
  }

  /**
   * Plans so that the table holds as few entries at once as it can, whatever that costs in writes.
   * Returns empty if the table still fills up.
   */
  Optional<Batch> frugally() {
    for (int task : waits.arrivalsByNeed()) {
      int rule = waits.rule(task);
      if (!change.isFresh(rule)) {
        board.modify(rule);
      } else if (board.room() > 0) {
        chains.place(rule, chains.into(chains.untangle(rule)));
      } else {
        return Optional.empty();
      }
      finish(task);
      depart();
    }
    return Optional.of(board.batch());
  }

  private boolean isReady(int task) {
    return waiting[task] == 0 && !arrived.get(task);
  }

  /** Recomputes the hints of all pending installs, and sorts them by deadline. */
  private void survey() {
    pending.sort(Comparator.reverseOrder());
    for (int task : pending) {
      boolean fresh = change.isFresh(waits.rule(task));
      Range range = fresh ? board.rangeOf(waits.rule(task)) : new Range(-1, board.size());
      above[task] = range.above();
      deadline[task] = range.below();
      waits.forEachWaiter(
          task,
          later -> {
            if (later < waits.arrivals) {
              deadline[task] = Math.min(deadline[task], deadline[later]);
            }
          });
    }
    pending.sort(Comparator.<Integer>comparingInt(task -> deadline[task]).thenComparingInt(t -> t));
  }

  private void arriveIfFree(int task) {
    if (!isReady(task)) {
      return;
    }
    int rule = waits.rule(task);
    if (!change.isFresh(rule)) {
      board.modify(rule);
    } else if (board.room() > 0 && hasHole(task) && look(task) && hasHole(task)) {
      board.write(rule, board.holeBeyond(above[task], DOWN));
    } else {
      return;
    }
    finish(task);
    depart();
  }

  private boolean hasHole(int task) {
    return board.holeBeyond(above[task], DOWN) < deadline[task];
  }

  /**
   * Updates one install's hints, and returns whether its upper bound is still above its deadline.
   */
  private boolean look(int task) {
    Range range = board.rangeOf(waits.rule(task));
    above[task] = range.above();
    deadline[task] = Math.min(deadline[task], range.below());
    return above[task] < deadline[task];
  }

  /**
   * Installs a rule that has no free slot in its range. If a chain of moves for every pending
   * install looks dearer than relocating the tail, and there is room, the tail is relocated first.
   */
  private void force(int task, int depth) {
    Chain chain = chainFor(task);
    int mostSunk = depth + pending.size();
    if (depth > 0
        && sinkings < MOST_SINKINGS
        && pending.size() * chain.movers().size() > depth
        && (chain.hole() >= board.end() || chain.movers().size() > 1)
        && Math.min(board.room(), board.size() - board.end()) > mostSunk) {
      sink(depth);
      if (arrived.get(task)) {
        return;
      }
      chain = chainFor(task);
    }
    chains.place(waits.rule(task), chain);
    finish(task);
    depart();
  }

  private Chain chainFor(int task) {
    Range range = chains.untangle(waits.rule(task));
    int soft = deadline[task];
    boolean tighter =
        soft > range.above() && soft < range.below() && board.ruleAt(soft) != OverlapIndex.NONE;
    return chains.into(tighter ? new Range(range.above(), soft) : range);
  }

  /**
   * Relocates the tail. New rules that are ready and need only stay above the tail are written
   * along with it. Other rules move down too, to free a slot for each remaining insert that would
   * lack one.
   */
  private void sink(int depth) {
    sinkings++;
    survey();
    Sinking sinking = new Sinking(board, chains, depth);
    for (int task : pending) {
      if (isReady(task) && change.isFresh(waits.rule(task)) && deadline[task] >= sinking.cut) {
        sinking.add(waits.rule(task));
        finish(task);
      }
    }
    pending.removeIf(arrived::get);
    int spare = board.holes() + freeToDepart.size();
    int[] waitingThen = waiting.clone();
    for (int task : pending) {
      if (change.isFresh(waits.rule(task)) && --spare + sinking.holes() < 0) {
        sinking.vacateBelow(above[task]);
      }
      spare += departuresAfter(task, waitingThen);
    }
    sinking.finish();
    depart();
    survey();
  }

  /**
   * Counts the deletes that finishing an install would unblock. It updates the given counts, which
   * should be a copy.
   */
  private int departuresAfter(int arrival, int[] counts) {
    Queue<Integer> done = new ArrayDeque<>();
    release(arrival, counts, done);
    int departures = 0;
    for (; !done.isEmpty(); departures++) {
      release(done.remove(), counts, done);
    }
    return departures;
  }

  private void finish(int task) {
    arrived.set(task);
    release(task, waiting, freeToDepart);
  }

  private void release(int task, int[] counts, Queue<Integer> freed) {
    waits.forEachWaiter(
        task,
        later -> {
          if (--counts[later] == 0 && later >= waits.arrivals) {
            freed.add(later);
          }
        });
  }

  private void depart() {
    while (!freeToDepart.isEmpty()) {
      int task = freeToDepart.remove();
      board.erase(board.slotOf(waits.rule(task)));
      finish(task);
    }
  }
}
