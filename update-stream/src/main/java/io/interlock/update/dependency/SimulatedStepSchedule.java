package io.interlock.update.dependency;

/**
 * A simulated run of a dependency graph: when each step would end if every switch did one operation
 * at a time at its expected speed. It chooses steps with a {@link ReadyStepTracker}, in the same
 * order as the dispatcher does.
 */
final class SimulatedStepSchedule {
  private static final int SEQUENCE_BITS = 23;

  final int[] rank;
  final int[] priority;

  /** The steps in the order that they start. */
  final int[] order;

  final long[] endMicros;

  /** When the last step ends; the greatest long if some step never starts. */
  final long spanMicros;

  SimulatedStepSchedule(UpdateDependencyGraph graph, long[] micros, int[] rank, int[] priority) {
    this.rank = rank;
    this.priority = priority;
    order = new int[graph.size()];
    endMicros = new long[graph.size()];
    ReadyStepTracker tracker = new ReadyStepTracker(graph, rank, priority, true);
    boolean[] busy = new boolean[graph.queueCount()];
    LongMinHeap endings = new LongMinHeap();
    long now = 0;
    int count = 0;
    while (true) {
      int step = tracker.next(queue -> !busy[queue]);
      if (step != ReadyStepTracker.NONE) {
        tracker.start(step);
        endMicros[step] = now + micros[step];
        busy[graph.queue[step]] = true;
        order[count] = step;
        if (graph.queue[step] == UpdateDependencyGraph.NO_SWITCH && micros[step] == 0) {
          tracker.end(step);
        } else {
          endings.push(endMicros[step] << SEQUENCE_BITS | count);
        }
        count++;
      } else if (endings.isEmpty()) {
        break;
      } else {
        step = order[(int) (endings.pop() & ((1 << SEQUENCE_BITS) - 1))];
        now = endMicros[step];
        busy[graph.queue[step]] = false;
        tracker.recheckQueue(graph.queue[step]);
        tracker.end(step);
      }
    }
    spanMicros = count == graph.size() ? now : Long.MAX_VALUE;
  }

  boolean isDeadlocked() {
    return spanMicros == Long.MAX_VALUE;
  }
}
