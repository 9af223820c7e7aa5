package io.interlock.console.api;

import io.interlock.console.monitor.TimestampedTopicRecord;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.PathRate;
import io.interlock.records.Purpose;
import io.interlock.records.Refusal;
import io.interlock.records.Write;
import io.interlock.records.update.Step;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Matches the operations that an update sent to the steps of its plan. This gives each step's start
 * and end time, and the update's critical path.
 */
final class UpdateTimeline {
  /** A step of the last plan, or an operation of an earlier one. Times are since the epoch. */
  static final class TimelineStep {
    final int number;
    final @Nullable String switchId;
    final String action;
    final String subject;
    final List<Integer> after;

    /**
     * What it waited for besides {@link #after}: the previous operation on its switch, and the
     * operation whose acknowledgement released it.
     */
    final List<TimelineStep> alsoWaitedFor = new ArrayList<>();

    @Nullable Long sentMs;
    @Nullable Double startMs;
    @Nullable Double endMs;
    @Nullable String refusal;

    TimelineStep(
        int number, @Nullable String switchId, String action, String subject, List<Integer> after) {
      this.number = number;
      this.switchId = switchId;
      this.action = action;
      this.subject = subject;
      this.after = after;
    }

    double endOrNever() {
      return endMs == null ? Double.POSITIVE_INFINITY : endMs;
    }
  }

  private record SwitchWrites(String switchId, List<Write> writes) {}

  private final List<TimelineStep> timelineSteps = new ArrayList<>();

  /** A pause that would end after the horizon is taken not to have ended. */
  UpdateTimeline(UpdateOperationHistory record, long horizonMs) {
    Map<SwitchWrites, Queue<TimelineStep>> unsent = new HashMap<>();
    for (Step step : record.plan()) {
      String switchId = step.getSwitchId().orElse(null);
      TimelineStep timelineStep =
          add(
              switchId,
              step.getAction(),
              subject(step.getFlow(), step.getPaths()),
              step.getAfter());
      if (switchId != null) {
        unsent
            .computeIfAbsent(
                new SwitchWrites(switchId, step.getWrites()), key -> new ArrayDeque<>())
            .add(timelineStep);
      }
    }
    timeOperations(record, unsent);
    timePauses(record, horizonMs);
  }

  List<TimelineStep> steps() {
    return timelineSteps;
  }

  /**
   * The chain of steps that ends with the last step to finish, in time order. Each step is the
   * predecessor of the next that finished last.
   */
  List<Integer> criticalPath() {
    Deque<Integer> path = new ArrayDeque<>();
    Set<TimelineStep> visited = new HashSet<>();
    Optional<TimelineStep> last = lastToEnd(timelineSteps.stream(), Double.MAX_VALUE);
    while (last.isPresent()) {
      TimelineStep step = last.get();
      path.push(step.number);
      visited.add(step);
      Stream<TimelineStep> causes =
          Stream.concat(step.after.stream().map(timelineSteps::get), step.alsoWaitedFor.stream());
      last = lastToEnd(causes.filter(cause -> !visited.contains(cause)), step.endOrNever());
    }
    return List.copyOf(path);
  }

  private static Optional<TimelineStep> lastToEnd(Stream<TimelineStep> steps, double byMs) {
    return steps
        .filter(step -> step.endOrNever() <= byMs)
        .max(
            Comparator.comparingDouble(TimelineStep::endOrNever)
                .thenComparingInt(step -> step.number));
  }

  private void timeOperations(
      UpdateOperationHistory record, Map<SwitchWrites, Queue<TimelineStep>> unsent) {
    Map<String, TimelineStep> lastOnSwitch = new HashMap<>();
    Map<Long, TimelineStep> answeredAt = new HashMap<>();
    for (UpdateOperationHistory.SentOperation exchange : record.operations()) {
      Operation operation = exchange.operation();
      Queue<TimelineStep> steps =
          unsent.get(new SwitchWrites(operation.getSwitchId(), operation.getWrites()));
      TimelineStep step =
          steps == null || exchange.sent().timeMs() < record.plannedMs() ? null : steps.poll();
      if (step == null) {
        Purpose purpose = operation.getPurpose();
        String subject = subject(purpose.getFlow(), purpose.getPaths());
        step = add(operation.getSwitchId(), purpose.getAction(), subject, List.of());
      }
      step.sentMs = exchange.sent().timeMs();
      TimelineStep before = lastOnSwitch.put(operation.getSwitchId(), step);
      Optional.ofNullable(before).ifPresent(step.alsoWaitedFor::add);
      Optional.ofNullable(exchange.sent().origin())
          .map(origin -> answeredAt.get(origin.offset()))
          .ifPresent(step.alsoWaitedFor::add);
      TimestampedTopicRecord answer = exchange.acknowledgement();
      if (answer != null && answer.value() instanceof Acknowledgement ack) {
        answeredAt.put(answer.offset(), step);
        // Acknowledgements arrive in batches, so the arrival time less the switch's reported
        // duration could fall before the previous operation ended. Start no earlier than that.
        double freeMs = before == null || before.endMs == null ? 0 : before.endMs;
        double earliestMs = Math.max((double) step.sentMs, freeMs);
        step.startMs = Math.max(earliestMs, answer.timeMs() - ack.getTookMs());
        step.endMs = Math.max(step.startMs, (double) answer.timeMs());
        step.refusal = ack.getRefusal().map(Refusal::getReason).orElse(null);
      }
    }
  }

  /**
   * Times the steps that send nothing. Each starts when its predecessors have ended. A plan lists
   * predecessors first, so one pass is enough.
   */
  private void timePauses(UpdateOperationHistory record, long horizonMs) {
    for (int number = 0; number < record.plan().size(); number++) {
      Step step = record.plan().get(number);
      double startMs =
          step.getAfter().stream()
              .mapToDouble(earlier -> timelineSteps.get(earlier).endOrNever())
              .max()
              .orElse((double) record.plannedMs());
      if (step.getWrites().isEmpty() && startMs + step.getPauseMs() <= horizonMs) {
        timelineSteps.get(number).startMs = startMs;
        timelineSteps.get(number).endMs = startMs + step.getPauseMs();
      }
    }
  }

  private TimelineStep add(
      @Nullable String switchId, String action, String subject, List<Integer> after) {
    TimelineStep timelineStep =
        new TimelineStep(timelineSteps.size(), switchId, action, subject, after);
    timelineSteps.add(timelineStep);
    return timelineStep;
  }

  private static String subject(Optional<String> flow, List<PathRate> paths) {
    return flow.orElseGet(
        () ->
            paths.stream()
                .map(path -> String.join(">", path.getNodes()))
                .collect(Collectors.joining(", ")));
  }
}
