package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.OwnerProgress;
import io.interlock.update.dispatch.UpdatePlanView;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One update, step by step.
 *
 * @param summary absent while it is open
 * @param totalSteps how many there are; of a large update, {@code steps} holds only some
 * @param criticalPath the numbers of the steps that its end, or its progress so far, waited for
 */
public record UpdateStepDetails(
    long update,
    String owner,
    @Nullable FinishedUpdateSummary summary,
    int totalSteps,
    List<TimedStep> steps,
    List<Integer> criticalPath) {
  private static final int MAX_STEPS = 4000;

  /**
   * An operation or a pause. Times are since the update began.
   *
   * @param status waiting, running, done, refused, or once the update has ended, unsent
   * @param after the steps that must end before it starts
   */
  public record TimedStep(
      int number,
      @Nullable String switchId,
      String action,
      String subject,
      String status,
      List<Integer> after,
      @Nullable Double sentMs,
      @Nullable Double startMs,
      @Nullable Double endMs,
      @Nullable String waitsFor,
      @Nullable String refusal) {}

  public static Optional<UpdateStepDetails> of(MonitoredNetwork network, long update) {
    Optional<SchedulerStatusSnapshot.OpenUpdate> open =
        network.scheduler().open().stream()
            .filter(one -> one.progress().getUpdate() == update)
            .findFirst();
    return network
        .report(update)
        .map(report -> ended(network, report))
        .or(() -> open.map(one -> open(network, one)));
  }

  private static UpdateStepDetails ended(MonitoredNetwork network, UpdateReport report) {
    long startedMs = report.getStartedMs();
    UpdateOperationHistory record =
        UpdateOperationHistory.read(
            network, report.getUpdate(), report.getOwner(), startedMs, report.getEndedMs());
    UpdateTimeline timeline = new UpdateTimeline(record, report.getEndedMs());
    return detail(
        report.getUpdate(),
        report.getOwner(),
        FinishedUpdateSummary.of(report),
        timeline,
        step -> timed(step, startedMs, "unsent", null));
  }

  private static UpdateStepDetails open(
      MonitoredNetwork network, SchedulerStatusSnapshot.OpenUpdate open) {
    OwnerProgress progress = open.progress();
    long startedMs = progress.getStartedMs();
    UpdateOperationHistory record =
        UpdateOperationHistory.read(
            network, progress.getUpdate(), progress.getOwner(), startedMs, Long.MAX_VALUE);
    List<UpdatePlanView.StepView> nodes =
        open.steps().size() == record.plan().size() ? open.steps() : List.of();
    return detail(
        progress.getUpdate(),
        progress.getOwner(),
        null,
        new UpdateTimeline(record, System.currentTimeMillis()),
        step ->
            timed(
                step,
                startedMs,
                "waiting",
                step.number < nodes.size() ? nodes.get(step.number).waitsFor() : "a new plan"));
  }

  private static UpdateStepDetails detail(
      long update,
      String owner,
      @Nullable FinishedUpdateSummary summary,
      UpdateTimeline timeline,
      Function<UpdateTimeline.TimelineStep, TimedStep> describe) {
    List<Integer> path = timeline.criticalPath();
    Set<Integer> critical = new HashSet<>(path);
    List<TimedStep> steps =
        timeline.steps().stream()
            .sorted(Comparator.comparing(step -> !critical.contains(step.number)))
            .limit(MAX_STEPS)
            .sorted(Comparator.comparingInt(step -> step.number))
            .map(describe)
            .toList();
    return new UpdateStepDetails(update, owner, summary, timeline.steps().size(), steps, path);
  }

  private static TimedStep timed(
      UpdateTimeline.TimelineStep step,
      long startedMs,
      String ifUnsent,
      @Nullable String waitsFor) {
    String status = step.sentMs == null ? ifUnsent : "running";
    if (step.endMs != null) {
      status = step.refusal == null ? "done" : "refused";
    }
    return new TimedStep(
        step.number,
        step.switchId,
        step.action,
        step.subject,
        status,
        step.after,
        since(startedMs, step.sentMs),
        since(startedMs, step.startMs),
        since(startedMs, step.endMs),
        step.endMs == null ? waitsFor : null,
        step.refusal);
  }

  private static @Nullable Double since(long startedMs, @Nullable Number timeMs) {
    return timeMs == null ? null : timeMs.doubleValue() - startedMs;
  }
}
