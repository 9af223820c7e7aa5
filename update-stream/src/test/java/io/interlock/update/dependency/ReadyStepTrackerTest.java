package io.interlock.update.dependency;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.OperationKind;
import io.interlock.records.update.Resource;
import io.interlock.records.update.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReadyStepTrackerTest {
  private static final int STEPS = 30;
  private static final int RESOURCES = 3;
  private static final long LIMIT = 6;

  @Test
  void aGuardedGraphEndsInAnyOrderOfAnswersAndAGreedyOneCanDeadlock() {
    assertThat(IntStream.range(0, 300)).allMatch(seed -> runsToItsEnd(seed, true));
    assertThat(IntStream.range(0, 300)).anyMatch(seed -> !runsToItsEnd(seed, false));
  }

  /** On the way, it checks that exactly the steps that the definition allows are started. */
  private static boolean runsToItsEnd(int seed, boolean guarded) {
    Random random = new Random(seed);
    UpdateDependencyGraph graph = graphThatFitsInOrder(random);
    List<Integer> priorities = new ArrayList<>(IntStream.range(0, STEPS).boxed().toList());
    Collections.shuffle(priorities, random);
    ReadyStepTracker tracker =
        new ReadyStepTracker(
            graph,
            IntStream.range(0, STEPS).toArray(),
            UpdateDependencyGraph.toArray(priorities),
            guarded);
    List<Integer> running = new ArrayList<>();
    while (true) {
      int expected =
          IntStream.range(0, STEPS)
              .filter(step -> tracker.isReady(step) && mayStart(graph, tracker, step, guarded))
              .boxed()
              .min((one, other) -> priorities.get(one) - priorities.get(other))
              .orElse(ReadyStepTracker.NONE);
      assertThat(tracker.next(queue -> true)).as("seed %d", seed).isEqualTo(expected);
      if (expected != ReadyStepTracker.NONE) {
        tracker.start(expected);
        running.add(expected);
      } else if (running.isEmpty()) {
        return tracker.remaining() == 0;
      } else {
        tracker.end(running.remove(random.nextInt(running.size())));
      }
    }
  }

  private static boolean mayStart(
      UpdateDependencyGraph graph, ReadyStepTracker tracker, int step, boolean guarded) {
    int resource = graph.resources[step][0];
    long worst = graph.amounts[step][0];
    long eventual = worst;
    for (int other = 0; other < STEPS; other++) {
      long amount = tracker.hasStarted(other) ? graph.amount(other, resource) : 0;
      worst += tracker.hasEnded(other) ? amount : Math.max(0, amount);
      eventual += amount;
    }
    boolean fits = worst <= LIMIT;
    for (int earlier = 0; guarded && earlier < step; earlier++) {
      long amount = tracker.hasStarted(earlier) ? 0 : graph.amount(earlier, resource);
      eventual += amount;
      fits &= amount <= 0 || eventual <= LIMIT;
    }
    return fits || graph.amounts[step][0] <= 0;
  }

  private static UpdateDependencyGraph graphThatFitsInOrder(Random random) {
    long[] used = new long[RESOURCES];
    List<Step> steps = new ArrayList<>();
    for (int step = 0; step < STEPS; step++) {
      int resource = random.nextInt(RESOURCES);
      long amount = random.nextLong(LIMIT + 1) - used[resource];
      used[resource] += amount;
      steps.add(
          Step.newBuilder()
              .setKind(OperationKind.MODIFY)
              .setWrites(List.of())
              .setAction("test")
              .setPaths(List.of())
              .setAfter(step == 0 ? List.of() : List.of(random.nextInt(step)))
              .setResources(List.of(resource))
              .setAmounts(List.of(amount))
              .setPauseMs(0)
              .setAwaits(0)
              .setLimits(false)
              .build());
    }
    return UpdateDependencyGraph.of(
        steps, Collections.nCopies(RESOURCES, new Resource("A", null, LIMIT, 0L)));
  }
}
