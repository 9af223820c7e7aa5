package io.interlock.console.monitor;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.journal.streams.StoredRows;
import io.interlock.records.AccessTarget;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkLoad;
import io.interlock.records.Mode;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Steering;
import io.interlock.records.TableTarget;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.schemas.network.RoutingTargetRows;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.update.dispatch.SchedulerRowKind;
import io.interlock.update.dispatch.UpdatePlanView;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import io.interlock.update.forwarding.RoutingEntryFormat;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a network's scheduler was doing at one moment. Its plans, targets and tables are large in a
 * large network, so each is decoded only when it is first asked for. Thread-safe.
 */
public final class SchedulerStatusSnapshot {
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

  private record Work(List<OpenUpdate> open, List<HeldTarget> held) {}

  /** A part that is worked out once. One that is slow holds up no other. */
  private final class Part<T> {
    private final Supplier<T> maker;
    private @Nullable T value;

    Part(Supplier<T> maker) {
      this.maker = maker;
    }

    synchronized T get() {
      if (value == null) {
        long began = System.nanoTime();
        value = maker.get();
        spentNanos.accept(System.nanoTime() - began);
      }
      return value;
    }
  }

  private final LongConsumer spentNanos;
  private final Steering steering;
  private final List<UpdateSchedulerInspector.SwitchStatus> switches;
  private final Part<SortedMap<String, SpecificRecord>> targetRows;
  private final Part<SortedMap<String, SpecificRecord>> planRows;
  private final Part<Collection<RoutingTarget>> routingTargets;
  private final Part<Work> work;
  private final Part<ConfirmedNetworkTables> tables;
  private final Part<Boolean> holdsRouting;

  /**
   * @param spentNanos is told how long each part took
   */
  SchedulerStatusSnapshot(StoredRows stored, LongConsumer spentNanos) {
    this.spentNanos = spentNanos;
    SortedMap<String, SpecificRecord> status = stored.decode(keysOf(SchedulerRowKind.STATUS));
    UpdateSchedulerInspector inspector = UpdateSchedulerInspector.of(status);
    steering = inspector.steering();
    switches = inspector.switches();
    targetRows = new Part<>(() -> stored.decode(keysOf(SchedulerRowKind.TARGET)));
    planRows = new Part<>(() -> stored.decode(keysOf(SchedulerRowKind.PLAN)));
    routingTargets = new Part<>(() -> new RoutingTargetRows(targetRows.get()).all().values());
    work = new Part<>(() -> work(status));
    tables =
        new Part<>(
            () -> {
              SortedMap<String, SpecificRecord> rows =
                  stored.decode(keysOf(SchedulerRowKind.ENTRY));
              rows.putAll(planRows.get());
              return new ConfirmedNetworkTables(rows.values());
            });
    holdsRouting =
        new Part<>(
            () ->
                stored.anyMatch(
                    keysOf(SchedulerRowKind.ENTRY),
                    row -> RoutingEntryFormat.isManagedByRouting((HeldEntry) row)));
  }

  public Steering steering() {
    return steering;
  }

  public List<UpdateSchedulerInspector.SwitchStatus> switches() {
    return switches;
  }

  /** The newest routing target, carried out or not. */
  public Optional<RoutingTarget> planned() {
    return routingTargets.get().stream().max(Comparator.comparingLong(RoutingTarget::getPlan));
  }

  /** A routing target, if the scheduler still has it. */
  Optional<RoutingTarget> target(long plan) {
    return routingTargets.get().stream().filter(target -> target.getPlan() == plan).findFirst();
  }

  /** The updates that have not ended, oldest first. */
  public List<OpenUpdate> open() {
    return work.get().open();
  }

  /** What is held back without an open update. */
  public List<HeldTarget> held() {
    return work.get().held();
  }

  public ConfirmedNetworkTables tables() {
    return tables.get();
  }

  /** Whether any switch holds an entry of routing. */
  public boolean holdsRouting() {
    return holdsRouting.get();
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
    return planned()
        .filter(target -> holdsRouting())
        .map(RoutingTarget::getFlows)
        .orElse(List.of());
  }

  /** Whether an update is changing the switches, and not held by a control. */
  public boolean isUpdating() {
    return !steering.getPaused()
        && !isShadow()
        && open().stream()
            .anyMatch(one -> one.progress().getPhase() == Phase.RUNNING && !one.needsApproval());
  }

  private Work work(SortedMap<String, SpecificRecord> status) {
    if (all(status, OwnerProgress.class)
        .allMatch(progress -> progress.getSettled() && progress.getUpdate() == 0)) {
      return new Work(List.of(), List.of());
    }
    SortedMap<String, SpecificRecord> rows = new TreeMap<>(status);
    rows.putAll(targetRows.get());
    rows.putAll(planRows.get());
    UpdateSchedulerInspector inspector = UpdateSchedulerInspector.of(rows);
    return new Work(
        all(status, OwnerProgress.class)
            .filter(progress -> progress.getUpdate() != 0)
            .sorted(Comparator.comparingLong(OwnerProgress::getUpdate))
            .map(progress -> open(progress, causeOf(progress.getOwner()), inspector))
            .toList(),
        inspector.heldBack().stream()
            .map(
                one ->
                    new HeldTarget(
                        one.owner(), causeOf(one.owner()), one.operations(), one.waitsFor()))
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

  private String causeOf(String owner) {
    SortedMap<String, SpecificRecord> rows = targetRows.get();
    if (owner.equals(MonitoredNetwork.ROUTING)) {
      return planned().map(RoutingTarget::getCause).orElse("");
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

  /** The loads that the newest targets of all owners but routing and the program state. */
  public List<LinkLoad> reservedBesideProgram() {
    SortedMap<String, SpecificRecord> rows = targetRows.get();
    Map<String, List<LinkLoad>> byOwner = new TreeMap<>();
    all(rows, TableTarget.class)
        .sorted(Comparator.comparingLong(TableTarget::getNumber))
        .forEachOrdered(target -> byOwner.put(target.getOwner(), target.getLoads()));
    byOwner.remove(PolicyRuleRecognizer.PROGRAM_OWNER);
    return byOwner.values().stream().flatMap(List::stream).toList();
  }

  private static Predicate<String> keysOf(SchedulerRowKind kind) {
    return key -> SchedulerRowKind.of(key) == kind;
  }

  private static <T> Stream<T> all(SortedMap<String, SpecificRecord> rows, Class<T> type) {
    return rows.values().stream().filter(type::isInstance).map(type::cast);
  }
}
