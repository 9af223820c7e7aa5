package io.interlock.console.api;

import io.interlock.console.monitor.Sighting;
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
 * Lays an update's operations over its plan, to tell when each step ran and which steps the end had
 * to wait for.
 */
final class Chronicle {
  /** A step of the last plan, or an operation of an earlier one. Times are since the epoch. */
  static final class Happening {
    final int number;
    final @Nullable String switchId;
    final String action;
    final String subject;
    final List<Integer> after;

    /** Besides {@link #after}: the operation before it on its switch, and the one that freed it. */
    final List<Happening> behind = new ArrayList<>();

    @Nullable Long sentMs;
    @Nullable Double startMs;
    @Nullable Double endMs;
    @Nullable String refusal;

    Happening(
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

  private record Work(String switchId, List<Write> writes) {}

  private final List<Happening> happenings = new ArrayList<>();

  /** A pause that would end after the horizon is taken not to have ended. */
  Chronicle(UpdateRecord record, long horizonMs) {
    Map<Work, Queue<Happening>> unsent = new HashMap<>();
    for (Step step : record.plan()) {
      String switchId = step.getSwitchId().orElse(null);
      Happening happening =
          add(
              switchId,
              step.getAction(),
              subject(step.getFlow(), step.getPaths()),
              step.getAfter());
      if (switchId != null) {
        unsent
            .computeIfAbsent(new Work(switchId, step.getWrites()), key -> new ArrayDeque<>())
            .add(happening);
      }
    }
    placeOperations(record, unsent);
    placePauses(record, horizonMs);
  }

  List<Happening> happenings() {
    return happenings;
  }

  /**
   * From the first step to the one that ended last, each being what the next waited longest for.
   */
  List<Integer> criticalPath() {
    Deque<Integer> path = new ArrayDeque<>();
    Set<Happening> passed = new HashSet<>();
    Optional<Happening> last = latest(happenings.stream(), Double.MAX_VALUE);
    while (last.isPresent()) {
      Happening step = last.get();
      path.push(step.number);
      passed.add(step);
      Stream<Happening> causes =
          Stream.concat(step.after.stream().map(happenings::get), step.behind.stream());
      last = latest(causes.filter(cause -> !passed.contains(cause)), step.endOrNever());
    }
    return List.copyOf(path);
  }

  private static Optional<Happening> latest(Stream<Happening> steps, double byMs) {
    return steps
        .filter(step -> step.endOrNever() <= byMs)
        .max(
            Comparator.comparingDouble(Happening::endOrNever)
                .thenComparingInt(step -> step.number));
  }

  private void placeOperations(UpdateRecord record, Map<Work, Queue<Happening>> unsent) {
    Map<String, Happening> lastOnSwitch = new HashMap<>();
    Map<Long, Happening> answeredAt = new HashMap<>();
    for (UpdateRecord.Exchange exchange : record.operations()) {
      Operation operation = exchange.operation();
      Queue<Happening> steps = unsent.get(new Work(operation.getSwitchId(), operation.getWrites()));
      Happening step =
          steps == null || exchange.sent().timeMs() < record.plannedMs() ? null : steps.poll();
      if (step == null) {
        Purpose purpose = operation.getPurpose();
        String subject = subject(purpose.getFlow(), purpose.getPaths());
        step = add(operation.getSwitchId(), purpose.getAction(), subject, List.of());
      }
      step.sentMs = exchange.sent().timeMs();
      Happening before = lastOnSwitch.put(operation.getSwitchId(), step);
      Optional.ofNullable(before).ifPresent(step.behind::add);
      Optional.ofNullable(exchange.sent().origin())
          .map(origin -> answeredAt.get(origin.offset()))
          .ifPresent(step.behind::add);
      Sighting answer = exchange.answer();
      if (answer != null && answer.value() instanceof Acknowledgement ack) {
        answeredAt.put(answer.offset(), step);
        // Answers travel in batches, so the switch's own time must not reach back past the last.
        double freeMs = before == null || before.endMs == null ? 0 : before.endMs;
        double earliestMs = Math.max((double) step.sentMs, freeMs);
        step.startMs = Math.max(earliestMs, answer.timeMs() - ack.getTookMs());
        step.endMs = Math.max(step.startMs, (double) answer.timeMs());
        step.refusal = ack.getRefusal().map(Refusal::getReason).orElse(null);
      }
    }
  }

  /**
   * A step that sends nothing starts when its predecessors have ended, and these come before it.
   */
  private void placePauses(UpdateRecord record, long horizonMs) {
    for (int number = 0; number < record.plan().size(); number++) {
      Step step = record.plan().get(number);
      double startMs =
          step.getAfter().stream()
              .mapToDouble(earlier -> happenings.get(earlier).endOrNever())
              .max()
              .orElse((double) record.plannedMs());
      if (step.getWrites().isEmpty() && startMs + step.getPauseMs() <= horizonMs) {
        happenings.get(number).startMs = startMs;
        happenings.get(number).endMs = startMs + step.getPauseMs();
      }
    }
  }

  private Happening add(
      @Nullable String switchId, String action, String subject, List<Integer> after) {
    Happening happening = new Happening(happenings.size(), switchId, action, subject, after);
    happenings.add(happening);
    return happening;
  }

  private static String subject(Optional<String> flow, List<PathRate> paths) {
    return flow.orElseGet(
        () ->
            paths.stream()
                .map(path -> String.join(">", path.getNodes()))
                .collect(Collectors.joining(", ")));
  }
}
