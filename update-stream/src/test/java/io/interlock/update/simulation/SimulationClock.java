package io.interlock.update.simulation;

import java.util.Comparator;
import java.util.PriorityQueue;

/** A fake clock, and the one queue of everything that is going to happen. */
final class SimulationClock {
  private record Due(long atMs, long order, Runnable action) {}

  private final PriorityQueue<Due> queue =
      new PriorityQueue<>(Comparator.comparingLong(Due::atMs).thenComparingLong(Due::order));
  private long nowMs = 1_000_000;
  private long added;

  long nowMs() {
    return nowMs;
  }

  void after(long delayMs, Runnable action) {
    queue.add(new Due(nowMs + Math.max(0, delayMs), added++, action));
  }

  void runFor(long spanMs) {
    long endMs = nowMs + spanMs;
    for (int events = 0; !queue.isEmpty() && queue.element().atMs() <= endMs; events++) {
      if (events > 200_000) {
        throw new AssertionError("the scheduler never comes to rest");
      }
      Due due = queue.remove();
      nowMs = due.atMs();
      due.action().run();
    }
    nowMs = endMs;
  }
}
