package io.interlock.console.monitor;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.records.AccessTarget;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkLoad;
import io.interlock.records.Mode;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Steering;
import io.interlock.records.TableTarget;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.update.dispatch.UpdatePlanView;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * What a network's scheduler was doing at one moment.
 *
 * @param planned the newest routing target, carried out or not
 * @param open the updates that have not ended, oldest first
 * @param held what is held back without an open update
 * @param reservedBesideProgram the loads that the newest targets of all other owners state
 */
public record SchedulerStatusSnapshot(
    Steering steering,
    List<UpdateSchedulerInspector.SwitchStatus> switches,
    Optional<RoutingTarget> planned,
    List<OpenUpdate> open,
    List<HeldTarget> held,
    List<LinkLoad> reservedBesideProgram,
    ConfirmedNetworkTables tables) {

  /**
   * A target that shadow mode has left undone, or a repair that a control holds back.
   *
   * @param operations those that it has yet to send
   */
  public record HeldTarget(String owner, String cause, long operations, String waitsFor) {}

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
      if (progress.getPhase() == Phase.AWAITING_ROOM) {
        return "routing to make room";
      } else if (progress.getPhase() == Phase.AWAITING_VIEW) {
        return "a newer view of the network";
      }
      return steps.stream()
          .filter(step -> step.status() != UpdatePlanView.Status.DONE)
          .min(Comparator.comparing(step -> step.status() != UpdatePlanView.Status.RUNNING))
          .map(UpdatePlanView.StepView::waitsFor)
          .orElse("its plan");
    }
  }

  /** The switches that are not connected, or do not answer. */
  public Set<String> absent() {
    return switches.stream()
        .filter(one -> !one.connected() || one.silent())
        .map(one -> one.learned().getId())
        .collect(Collectors.toSet());
  }

  public boolean isShadow() {
    return steering.getMode() == Mode.SHADOW;
  }

  /** The newest target's routes; none unless the switches hold entries of routing. */
  List<FlowRoute> presumedRoutes() {
    return planned
        .filter(target -> tables.holdsRouting())
        .map(RoutingTarget::getFlows)
        .orElse(List.of());
  }

  /** Whether an update is changing the switches, and not held by a control. */
  public boolean isUpdating() {
    return !steering.getPaused()
        && !isShadow()
        && open.stream()
            .anyMatch(one -> one.progress().getPhase() == Phase.RUNNING && !one.needsApproval());
  }

  static SchedulerStatusSnapshot of(SortedMap<String, SpecificRecord> rows) {
    UpdateSchedulerInspector inspector = UpdateSchedulerInspector.of(rows);
    return new SchedulerStatusSnapshot(
        inspector.steering(),
        inspector.switches(),
        newestRouting(rows),
        all(rows, OwnerProgress.class)
            .filter(progress -> progress.getUpdate() != 0)
            .sorted(Comparator.comparingLong(OwnerProgress::getUpdate))
            .map(progress -> open(progress, causeOf(progress.getOwner(), rows), inspector))
            .toList(),
        inspector.heldBack().stream()
            .map(
                work ->
                    new HeldTarget(
                        work.owner(),
                        causeOf(work.owner(), rows),
                        work.operations(),
                        work.waitsFor()))
            .toList(),
        reservedBesideProgram(rows),
        new ConfirmedNetworkTables(rows.values()));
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
        .or(
            () ->
                all(rows, AccessTarget.class)
                    .filter(list -> AccessTableConventions.owner(list.getSwitchId()).equals(owner))
                    .max(Comparator.comparingLong(AccessTarget::getNumber))
                    .map(AccessTarget::getCause))
        .orElse("");
  }

  private static List<LinkLoad> reservedBesideProgram(SortedMap<String, SpecificRecord> rows) {
    Map<String, List<LinkLoad>> byOwner = new TreeMap<>();
    all(rows, TableTarget.class)
        .sorted(Comparator.comparingLong(TableTarget::getNumber))
        .forEachOrdered(target -> byOwner.put(target.getOwner(), target.getLoads()));
    byOwner.remove(PolicyRuleRecognizer.PROGRAM_OWNER);
    return byOwner.values().stream().flatMap(List::stream).toList();
  }

  private static Optional<RoutingTarget> newestRouting(SortedMap<String, SpecificRecord> rows) {
    return all(rows, RoutingTarget.class).max(Comparator.comparingLong(RoutingTarget::getPlan));
  }

  private static <T> Stream<T> all(SortedMap<String, SpecificRecord> rows, Class<T> type) {
    return rows.values().stream().filter(type::isInstance).map(type::cast);
  }
}
