package io.interlock.update.dependency;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Tracks a dependency graph as it runs: which steps have started and ended, and which may start
 * now.
 *
 * <p>A step may start when its predecessors have ended and its resources have room. When guarded,
 * it must also leave room for every step ranked before it, as in the banker's algorithm. The ranked
 * order therefore stays possible whatever order acknowledgements come in, and a plan never
 * deadlocks. This is how a cycle's resources are kept for its members (Jin and others, "Dynamic
 * Scheduling of Network Updates"), extended to the whole graph.
 *
 * <p>{@link #next} depends only on what has started and ended. The queues and the lists of parked
 * steps just spare it from looking at steps that cannot start.
 */
public final class ReadyStepTracker {
  /** No step, or no resource. */
  public static final int NONE = -1;

  private final UpdateDependencyGraph graph;
  private final int[] rank;
  private final int[] priority;
  private final boolean guarded;

  private final BitSet started = new BitSet();
  private final BitSet ended = new BitSet();
  private final int[] openPredecessors;
  private int running;
  private int remaining;

  /**
   * Worst-case use of each resource: it includes what running steps have taken, but not what they
   * will release.
   */
  private final long[] used;

  /** What will be used once the running steps have ended. */
  private final long[] usedAfterRunning;

  private final long[] stillToTake;
  private final long[] available;
  private final @Nullable PeakUsageForecast[] forecasts;

  private final LongMinHeap[] ready;

  /** The queues that may have a step to start. */
  private final BitSet queuesToCheck = new BitSet();

  /** By resource, the ready steps that are waiting for room on it. */
  private final List<List<Integer>> blockedSteps = new ArrayList<>();

  public ReadyStepTracker(
      UpdateDependencyGraph graph, int[] rank, int[] priority, boolean guarded) {
    this.graph = graph;
    this.rank = rank;
    this.priority = priority;
    this.guarded = guarded;
    remaining = graph.size();
    used = graph.initialUse.clone();
    usedAfterRunning = graph.initialUse.clone();
    available = graph.limit.clone();
    stillToTake = graph.taken.clone();
    forecasts = new PeakUsageForecast[used.length];
    for (int resource = 0; resource < used.length; resource++) {
      blockedSteps.add(new ArrayList<>());
    }
    ready = new LongMinHeap[graph.queueCount()];
    Arrays.setAll(ready, unused -> new LongMinHeap());
    openPredecessors = new int[graph.size()];
    for (int step = 0; step < graph.size(); step++) {
      openPredecessors[step] = graph.predecessors[step].length;
      if (openPredecessors[step] == 0) {
        enqueue(step);
      }
    }
  }

  /**
   * The most urgent step that may start on a queue that has room, or {@link #NONE}. The caller
   * starts it, and calls {@link #recheckQueue} whenever a queue gains room.
   */
  public int next(IntPredicate hasRoom) {
    while (true) {
      int best = NONE;
      for (int queue = queuesToCheck.nextSetBit(0);
          queue >= 0;
          queue = queuesToCheck.nextSetBit(queue + 1)) {
        if (ready[queue].isEmpty()) {
          queuesToCheck.clear(queue);
        } else if (best == NONE || ready[queue].peek() < ready[best].peek()) {
          if (queue == UpdateDependencyGraph.NO_SWITCH || hasRoom.test(queue)) {
            best = queue;
          } else {
            queuesToCheck.clear(queue);
          }
        }
      }
      if (best == NONE) {
        return NONE;
      }
      int step = (int) ready[best].pop();
      if (!started.get(step)) {
        int lacking = blockingResource(step);
        if (lacking == NONE) {
          return step;
        }
        blockedSteps.get(lacking).add(step);
      }
    }
  }

  /** Has {@link #next} look at this queue again, because it may have gained room. */
  public void recheckQueue(int queue) {
    queuesToCheck.set(queue);
  }

  public void start(int step) {
    started.set(step);
    running++;
    for (int claim = 0; claim < graph.resources[step].length; claim++) {
      int resource = graph.resources[step][claim];
      long taken = Math.max(0, graph.amounts[step][claim]);
      used[resource] += taken;
      stillToTake[resource] -= taken;
      usedAfterRunning[resource] += graph.amounts[step][claim];
      PeakUsageForecast forecast = forecasts[resource];
      if (forecast != null) {
        forecast.removeStep(rank[step]);
        retryBlockedSteps(resource);
      }
    }
  }

  public void end(int step) {
    ended.set(step);
    running--;
    remaining--;
    for (int claim = 0; claim < graph.resources[step].length; claim++) {
      if (graph.amounts[step][claim] < 0) {
        used[graph.resources[step][claim]] += graph.amounts[step][claim];
        retryBlockedSteps(graph.resources[step][claim]);
      }
    }
    for (int successor : graph.successors[step]) {
      if (--openPredecessors[successor] == 0) {
        enqueue(successor);
      }
    }
  }

  /** Sets how much of a resource other owners use, which this graph may then not take. */
  public void setOthersUse(int resource, long othersUse) {
    available[resource] = graph.limit[resource] - othersUse;
    retryBlockedSteps(resource);
  }

  /** A resource that keeps the step from starting, or {@link #NONE}. */
  public int blockingResource(int step) {
    for (int claim = 0; claim < graph.resources[step].length; claim++) {
      int resource = graph.resources[step][claim];
      long amount = graph.amounts[step][claim];
      if (amount > 0
          && (amount > free(resource) || isReservedForEarlierSteps(resource, step, amount))) {
        return resource;
      }
    }
    return NONE;
  }

  public long free(int resource) {
    return available[resource] - used[resource];
  }

  public long used(int resource) {
    return used[resource];
  }

  /** Whether the step has not started, though its predecessors have ended. */
  public boolean isReady(int step) {
    return openPredecessors[step] == 0 && !started.get(step);
  }

  public boolean hasStarted(int step) {
    return started.get(step);
  }

  public boolean hasEnded(int step) {
    return ended.get(step);
  }

  /** Steps that have started and not ended. */
  public int running() {
    return running;
  }

  /** Steps that have not ended. */
  public int remaining() {
    return remaining;
  }

  /** Whether taking this amount would leave too little for a step of earlier rank. */
  private boolean isReservedForEarlierSteps(int resource, int step, long amount) {
    if (!guarded || usedAfterRunning[resource] + stillToTake[resource] <= available[resource]) {
      return false;
    }
    PeakUsageForecast forecast = forecasts[resource];
    if (forecast == null) {
      forecast = new PeakUsageForecast(graph, resource, rank, started::get);
      forecasts[resource] = forecast;
    }
    long peak = forecast.peakBefore(rank[step]);
    return peak != PeakUsageForecast.NO_PEAK
        && usedAfterRunning[resource] + peak + amount > available[resource];
  }

  private void retryBlockedSteps(int resource) {
    List<Integer> steps = blockedSteps.get(resource);
    for (int at = steps.size() - 1; at >= 0; at--) {
      int step = steps.get(at);
      if (graph.amount(step, resource) <= free(resource)) {
        steps.set(at, steps.get(steps.size() - 1));
        steps.remove(steps.size() - 1);
        enqueue(step);
      }
    }
  }

  private void enqueue(int step) {
    ready[graph.queue[step]].push((long) priority[step] << 32 | step);
    queuesToCheck.set(graph.queue[step]);
  }
}
