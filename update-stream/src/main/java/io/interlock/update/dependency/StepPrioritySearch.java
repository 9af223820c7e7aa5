package io.interlock.update.dependency;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Random;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * Searches for step priorities under which an update takes little longer than its busiest switch
 * needs.
 *
 * <p>It starts from critical paths measured in time. Then it schedules the graph backwards from the
 * end, which shows how late each step could be, and forwards again with the least slack first. That
 * puts first whatever the busiest switch is waiting for. Later rounds add seeded noise. The search
 * stops at a lower bound or after a count of steps, never after a time, so that it is repeatable.
 */
public final class StepPrioritySearch {
  /** The urgency of a step that relieves no overload or loss. */
  public static final double NOT_URGENT = -1;

  private static final int STEP_BITS = 23;

  /** The search gives up after this many rounds in a row without gain. */
  private static final int MAX_ROUNDS_WITHOUT_GAIN = 1500;

  /**
   * In a larger plan every switch always has work, and one round would take longer than it saves.
   */
  private static final int ALWAYS_SEARCHED_STEPS = 30_000;

  private final UpdateDependencyGraph graph;
  private final long[] micros;
  private final double[] urgency;
  private final Random noise = new Random(1);
  private SimulatedStepSchedule best;

  /**
   * Searches a graph whose steps fit the resources in the order of their numbers.
   *
   * @param othersUse what other owners use of each resource
   * @param micros how long each step is expected to take
   * @param urgency how much overload or loss each step ends; the most urgent goes first, with all
   *     that it waits for
   * @param searchSteps how many steps may be simulated, beyond one round that all but large plans
   *     get
   */
  public StepPrioritySearch(
      UpdateDependencyGraph whole,
      long[] othersUse,
      long[] micros,
      double[] urgency,
      long searchSteps) {
    this.graph = whole.pruned(othersUse);
    this.micros = micros;
    this.urgency = withPrerequisites(urgency);
    long[] tails = tailsMicros();
    int[] identity = IntStream.range(0, graph.size()).toArray();
    best = new SimulatedStepSchedule(graph, micros, identity, urgentFirst(step -> -tails[step]));
    if (!best.isDeadlocked() && graph.size() <= Math.max(ALWAYS_SEARCHED_STEPS, searchSteps)) {
      improve(lowerBoundMicros(tails), Math.max(1, searchSteps / (2L * graph.size() + 1)));
    }
  }

  /** Each step's place in an order that fits the resources. */
  public int[] ranks() {
    return best.rank;
  }

  /** Each step's place in the order of urgency. */
  public int[] priorities() {
    return best.priority;
  }

  private void improve(long boundMicros, long rounds) {
    UpdateDependencyGraph reversed = graph.reversed();
    SimulatedStepSchedule current = best;
    long lastGain = 0;
    for (long round = 0; round < rounds && round - lastGain < MAX_ROUNDS_WITHOUT_GAIN; round++) {
      if (best.spanMicros <= boundMicros || Thread.currentThread().isInterrupted()) {
        return;
      }
      double noiseMicros = round < 2 ? 0 : Math.pow(noise.nextDouble(), 2) * 0.5 * best.spanMicros;
      SimulatedStepSchedule next = rescheduleBothWays(current, reversed, noiseMicros);
      if (next.spanMicros <= Math.max(current.spanMicros, best.spanMicros + best.spanMicros / 20)) {
        current = next;
      }
      if (next.spanMicros < best.spanMicros) {
        best = next;
        lastGain = round;
      }
    }
  }

  /** One pass backwards and one forwards, each taking its priorities from the pass before. */
  private SimulatedStepSchedule rescheduleBothWays(
      SimulatedStepSchedule forward, UpdateDependencyGraph reversed, double noiseMicros) {
    SimulatedStepSchedule backward =
        new SimulatedStepSchedule(
            reversed,
            micros,
            positions(backwards(forward.order)),
            positions(sorted(step -> noisyKey(forward.endMicros[step], noiseMicros))));
    if (backward.isDeadlocked()) {
      return forward;
    }
    int[] latest = backwards(backward.order);
    return new SimulatedStepSchedule(
        graph,
        micros,
        positions(graph.fits(latest) ? latest : forward.order),
        urgentFirst(step -> noisyKey(backward.endMicros[step], noiseMicros / 4)));
  }

  private long noisyKey(long endMicros, double noiseMicros) {
    return -endMicros - (long) (noiseMicros * noise.nextDouble());
  }

  /** The longest chain of steps that starts with each step. */
  private long[] tailsMicros() {
    long[] tails = new long[graph.size()];
    for (int step = graph.size() - 1; step >= 0; step--) {
      for (int successor : graph.successors[step]) {
        tails[step] = Math.max(tails[step], tails[successor]);
      }
      tails[step] += micros[step];
    }
    return tails;
  }

  /**
   * A time that no schedule can beat: the longest chain of steps, or one switch's work plus the
   * least that must precede and follow it.
   */
  private long lowerBoundMicros(long[] tails) {
    long[] heads = new long[graph.size()];
    long[] work = new long[graph.queueCount()];
    long[] earliest = new long[work.length];
    long[] leastAfter = new long[work.length];
    Arrays.fill(earliest, Long.MAX_VALUE);
    Arrays.fill(leastAfter, Long.MAX_VALUE);
    long bound = 0;
    for (int step = 0; step < graph.size(); step++) {
      for (int predecessor : graph.predecessors[step]) {
        heads[step] = Math.max(heads[step], heads[predecessor] + micros[predecessor]);
      }
      int queue = graph.queue[step];
      work[queue] += micros[step];
      earliest[queue] = Math.min(earliest[queue], heads[step]);
      leastAfter[queue] = Math.min(leastAfter[queue], tails[step] - micros[step]);
      bound = Math.max(bound, tails[step]);
    }
    for (int queue = UpdateDependencyGraph.NO_SWITCH + 1; queue < work.length; queue++) {
      bound = Math.max(bound, earliest[queue] + work[queue] + leastAfter[queue]);
    }
    return bound;
  }

  /**
   * Passes urgency back to prerequisites: a step is as urgent as any step that follows it, or that
   * needs the room which it frees.
   */
  private double[] withPrerequisites(double[] own) {
    double[] all = own.clone();
    long[] needed = graph.initialUse.clone();
    double[] wanted = new double[needed.length];
    Arrays.fill(wanted, NOT_URGENT);
    for (int step = all.length - 1; step >= 0; step--) {
      int[] resources = graph.resources[step];
      for (int claim = 0; claim < resources.length; claim++) {
        int resource = resources[claim];
        if (needed[resource] > graph.limit[resource] && graph.amounts[step][claim] < 0) {
          all[step] = Math.max(all[step], wanted[resource]);
        }
      }
      if (all[step] > NOT_URGENT) {
        for (int predecessor : graph.predecessors[step]) {
          all[predecessor] = Math.max(all[predecessor], all[step]);
        }
        for (int claim = 0; claim < resources.length; claim++) {
          if (graph.amounts[step][claim] > 0) {
            wanted[resources[claim]] = Math.max(wanted[resources[claim]], all[step]);
          }
          needed[resources[claim]] += graph.amounts[step][claim];
        }
      }
    }
    return all;
  }

  private int[] urgentFirst(IntToLongFunction key) {
    int[] order = sorted(key);
    return positions(
        IntStream.concat(
                Arrays.stream(order)
                    .filter(step -> urgency[step] > NOT_URGENT)
                    .boxed()
                    .sorted(Comparator.comparingDouble(step -> -urgency[step]))
                    .mapToInt(Integer::intValue),
                Arrays.stream(order).filter(step -> urgency[step] <= NOT_URGENT))
            .toArray());
  }

  private int[] sorted(IntToLongFunction key) {
    long[] keyed = new long[graph.size()];
    Arrays.setAll(keyed, step -> key.applyAsLong(step) << STEP_BITS | step);
    Arrays.sort(keyed);
    int[] steps = new int[keyed.length];
    Arrays.setAll(steps, at -> (int) (keyed[at] & ((1 << STEP_BITS) - 1)));
    return steps;
  }

  private static int[] backwards(int[] order) {
    int[] reversed = new int[order.length];
    Arrays.setAll(reversed, at -> order[order.length - 1 - at]);
    return reversed;
  }

  private static int[] positions(int[] order) {
    int[] places = new int[order.length];
    for (int at = 0; at < order.length; at++) {
      places[order[at]] = at;
    }
    return places;
  }
}
