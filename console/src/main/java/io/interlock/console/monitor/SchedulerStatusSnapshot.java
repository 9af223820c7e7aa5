package io.interlock.console.monitor;

import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Steering;
import io.interlock.records.TableTarget;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.update.dispatch.UpdatePlanView;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * What a network's scheduler was doing at one moment.
 *
 * @param planned the newest routing target, carried out or not
 * @param open the updates that have not ended, oldest first
 */
public record SchedulerStatusSnapshot(
    Steering steering,
    List<UpdateSchedulerInspector.SwitchStatus> switches,
    List<FlowRoute> planned,
    List<OpenUpdate> open) {

  /**
   * An update that has not ended.
   *
   * @param steps those of its plan; none while it is being planned
   */
  public record OpenUpdate(
      OwnerProgress progress,
      String cause,
      boolean needsApproval,
      List<UpdatePlanView.StepView> steps) {
    public long done() {
      return steps.stream().filter(step -> step.status() == UpdatePlanView.Status.DONE).count();
    }

    /**
     * What a running step waits for, or if none is running, what the first unfinished step waits
     * for.
     */
    public String waitsFor() {
      return steps.stream()
          .filter(step -> step.status() != UpdatePlanView.Status.DONE)
          .min(Comparator.comparing(step -> step.status() != UpdatePlanView.Status.RUNNING))
          .map(UpdatePlanView.StepView::waitsFor)
          .orElse("its plan");
    }
  }

  static SchedulerStatusSnapshot of(SortedMap<String, SpecificRecord> rows) {
    UpdateSchedulerInspector inspector = UpdateSchedulerInspector.of(rows);
    return new SchedulerStatusSnapshot(
        inspector.steering(),
        inspector.switches(),
        newestRouting(rows).map(RoutingTarget::getFlows).orElse(List.of()),
        all(rows, OwnerProgress.class)
            .filter(progress -> progress.getUpdate() != 0)
            .sorted(Comparator.comparingLong(OwnerProgress::getUpdate))
            .map(progress -> open(progress, causeOf(progress.getOwner(), rows), inspector))
            .toList());
  }

  private static OpenUpdate open(
      OwnerProgress progress, String cause, UpdateSchedulerInspector inspector) {
    if (progress.getPhase() != Phase.RUNNING) {
      return new OpenUpdate(progress, cause, false, List.of());
    }
    String owner = progress.getOwner();
    return new OpenUpdate(
        progress,
        cause,
        inspector.needsApproval(owner),
        inspector.plan(owner).orElseThrow().steps());
  }

  private static String causeOf(String owner, SortedMap<String, SpecificRecord> rows) {
    if (owner.equals(MonitoredNetwork.ROUTING)) {
      return newestRouting(rows).map(RoutingTarget::getCause).orElse("");
    }
    return all(rows, TableTarget.class)
        .filter(target -> target.getOwner().equals(owner))
        .max(Comparator.comparingLong(TableTarget::getNumber))
        .map(TableTarget::getCause)
        .orElse("");
  }

  private static Optional<RoutingTarget> newestRouting(SortedMap<String, SpecificRecord> rows) {
    return all(rows, RoutingTarget.class).max(Comparator.comparingLong(RoutingTarget::getPlan));
  }

  private static <T> Stream<T> all(SortedMap<String, SpecificRecord> rows, Class<T> type) {
    return rows.values().stream().filter(type::isInstance).map(type::cast);
  }
}
