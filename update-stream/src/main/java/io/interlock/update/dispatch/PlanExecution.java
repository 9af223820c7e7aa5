package io.interlock.update.dispatch;

import io.interlock.records.update.Discipline;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.Pause;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Resource;
import io.interlock.records.update.Step;
import io.interlock.records.update.StepProgress;
import io.interlock.update.dependency.ReadyStepTracker;
import io.interlock.update.dependency.UpdateDependencyGraph;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.UpdatePlanBuilder;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One plan and its progress. The plan is stored once and never changes. A step's start or end
 * changes one bit in one small row, and everything else is rebuilt from those rows.
 */
final class PlanExecution {
  private record SentOperation(String switchId, long sequence) {}

  final Plan plan;
  final UpdateDependencyGraph graph;
  final ReadyStepTracker tracker;
  final int operations;

  /** False for a plan that never holds any of a link or transit table, such as an access list's. */
  final boolean usesResources;

  private final SchedulerStoreRows rows;
  private final long[] startedBits;
  private final long[] endedBits;
  private final long[] finalUse;
  private final Map<List<String>, Integer> resourceNumbers = new HashMap<>();
  private final Map<String, Integer> queues = new HashMap<>();
  private final Map<SentOperation, Integer> awaited = new HashMap<>();
  private final TreeSet<Pause> pauses =
      new TreeSet<>(Comparator.comparingLong(Pause::getDueMs).thenComparingInt(Pause::getStep));

  private @Nullable Map<List<String>, Long> peakUse;

  PlanExecution(Plan plan, SchedulerStoreRows rows) {
    this.plan = plan;
    this.rows = rows;
    operations = UpdatePlanBuilder.operationCount(plan);
    usesResources =
        plan.getResources().stream().anyMatch(resource -> resource.getHeld() != 0)
            || plan.getSteps().stream().anyMatch(step -> !step.getResources().isEmpty());
    graph = UpdateDependencyGraph.of(plan.getSteps(), plan.getResources());
    tracker =
        new ReadyStepTracker(
            graph,
            UpdateDependencyGraph.toArray(plan.getRanks()),
            UpdateDependencyGraph.toArray(plan.getPriorities()),
            plan.getDiscipline() == Discipline.GUARDED);
    startedBits = new long[(graph.size() + Long.SIZE - 1) / Long.SIZE];
    endedBits = new long[startedBits.length];
    finalUse = graph.finalUse();
    for (int resource = 0; resource < finalUse.length; resource++) {
      resourceNumbers.put(LinkAndTableResources.key(plan.getResources().get(resource)), resource);
    }
    for (int queue = UpdateDependencyGraph.NO_SWITCH + 1; queue < graph.queueCount(); queue++) {
      queues.put(graph.switchId(queue), queue);
    }
    for (int number = 0; number < graph.size(); number++) {
      Step step = step(number);
      if (step.getAwaits() != 0) {
        awaited.put(new SentOperation(step.getSwitchId().orElseThrow(), step.getAwaits()), number);
      }
    }
  }

  void restore(StepProgress row) {
    startedBits[row.getBlock()] = row.getStarted();
    endedBits[row.getBlock()] = row.getEnded();
    for (int bit = 0; bit < Long.SIZE; bit++) {
      if ((row.getStarted() >> bit & 1) != 0) {
        tracker.start(row.getBlock() * Long.SIZE + bit);
      }
      if ((row.getEnded() >> bit & 1) != 0) {
        tracker.end(row.getBlock() * Long.SIZE + bit);
      }
    }
  }

  void restore(Pause row) {
    pauses.add(row);
  }

  Step step(int number) {
    return plan.getSteps().get(number);
  }

  /** How many of its operations have not started. */
  long unsent() {
    return IntStream.range(0, graph.size())
        .filter(number -> !tracker.hasStarted(number) && !step(number).getWrites().isEmpty())
        .count();
  }

  /**
   * The step that sent this operation, or that waits for it; otherwise {@link
   * ReadyStepTracker#NONE}.
   */
  int stepOf(InFlight flight) {
    if (flight.getPlan() == plan.getBasisOffset()) {
      return flight.getStep();
    }
    SentOperation sent =
        new SentOperation(flight.getOperation().getSwitchId(), flight.getOperation().getSequence());
    return awaited.getOrDefault(sent, ReadyStepTracker.NONE);
  }

  /** The resource's place in this plan, or {@link ReadyStepTracker#NONE}. */
  int resourceNumber(List<String> key) {
    return resourceNumbers.getOrDefault(key, ReadyStepTracker.NONE);
  }

  /** For each resource that its owner uses at some point of the plan, the most that it can use. */
  Map<List<String>, Long> peakUse() {
    if (peakUse == null) {
      long[] peaks = plan.getResources().stream().mapToLong(Resource::getHeld).toArray();
      for (Step step : plan.getSteps()) {
        for (int claim = 0; claim < step.getResources().size(); claim++) {
          peaks[step.getResources().get(claim)] += Math.max(0, step.getAmounts().get(claim));
        }
      }
      peakUse =
          IntStream.range(0, peaks.length)
              .filter(at -> peaks[at] > 0)
              .boxed()
              .collect(
                  Collectors.toMap(
                      at -> LinkAndTableResources.key(plan.getResources().get(at)),
                      at -> peaks[at]));
    }
    return peakUse;
  }

  long finalUse(int resource) {
    return finalUse[resource];
  }

  void recheckSwitch(String switchId) {
    tracker.recheckQueue(queues.getOrDefault(switchId, UpdateDependencyGraph.NO_SWITCH));
  }

  void start(int step) {
    tracker.start(step);
    mark(startedBits, step);
  }

  void end(int step) {
    tracker.end(step);
    mark(endedBits, step);
  }

  void pause(int step, long dueMs) {
    Pause pause = new Pause(plan.getOwner(), step, dueMs);
    pauses.add(pause);
    rows.set(SchedulerStoreRows.pause(plan.getOwner(), step), pause);
  }

  long nextDueMs() {
    return pauses.isEmpty() ? SwitchSession.NEVER : pauses.first().getDueMs();
  }

  /** Removes the pause that is due first, and returns its step. */
  int takeNextPause() {
    Pause pause = pauses.first();
    pauses.remove(pause);
    rows.set(SchedulerStoreRows.pause(plan.getOwner(), pause.getStep()), null);
    return pause.getStep();
  }

  /** Removes the rows of its progress, as another plan takes its place. */
  void discard() {
    while (!pauses.isEmpty()) {
      takeNextPause();
    }
    for (int block = 0; block < startedBits.length; block++) {
      if (startedBits[block] != 0) {
        rows.set(SchedulerStoreRows.steps(plan.getOwner(), block), null);
      }
    }
  }

  private void mark(long[] bits, int step) {
    int block = step / Long.SIZE;
    bits[block] |= 1L << (step % Long.SIZE);
    rows.setLazily(
        SchedulerStoreRows.steps(plan.getOwner(), block),
        () -> new StepProgress(plan.getOwner(), block, startedBits[block], endedBits[block]));
  }
}
