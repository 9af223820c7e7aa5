package io.interlock.update.dispatch;

import io.interlock.records.UpdateReport;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Setback;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The targets, plan and open update of one owner of table entries, such as routing or one switch's
 * access list.
 *
 * <pre>
 * IDLE --> (AWAITING_VIEW, AWAITING_ROOM) --> PLANNING --> RUNNING --> IDLE
 * </pre>
 *
 * <p>A new target, or anything unexpected from a switch, leads from every phase back to planning.
 * The old plan then starts no more steps, but stays in the ledger and counts acknowledgements until
 * the new plan arrives.
 */
final class RuleOwnerState {
  final String name;

  private final SchedulerStoreRows rows;
  private final List<Setback> setbacks = new ArrayList<>();

  /** The latest target that was accepted, which repairs work toward. */
  private @Nullable SpecificRecord target;

  /** A newer target that has had no plan yet, and can still be refused. */
  private @Nullable SpecificRecord pendingTarget;

  private @Nullable PlanExecution execution;
  private Phase phase = Phase.IDLE;
  private long basisOffset;
  private long update;
  private long startedMs;
  private long waitingSinceMs;
  private boolean shadowed;
  private boolean settled;
  private long runningSinceMs;
  private long progressToldMs;
  private long operations;
  private int flowsMoved;
  private int limitedFlows;
  private double utilizationBefore;
  private int deadlocks;

  /**
   * Set and cleared within one journal entry, so that several reasons to replan lead to one new
   * plan.
   */
  private boolean needsReplan;

  RuleOwnerState(String name, SchedulerStoreRows rows) {
    this.name = name;
    this.rows = rows;
  }

  void restore(
      OwnerProgress row, @Nullable SpecificRecord accepted, @Nullable SpecificRecord pending) {
    target = accepted;
    pendingTarget = pending;
    phase = row.getPhase();
    basisOffset = row.getBasisOffset();
    update = row.getUpdate();
    startedMs = row.getStartedMs();
    waitingSinceMs = row.getWaitingSinceMs();
    shadowed = row.getShadowed();
    settled = row.getSettled();
    runningSinceMs = row.getRunningSinceMs();
    progressToldMs = row.getProgressToldMs();
    operations = row.getOperations();
    flowsMoved = row.getFlowsMoved();
    limitedFlows = row.getLimitedFlows();
    utilizationBefore = row.getUtilizationBefore();
    deadlocks = row.getJams();
    setbacks.addAll(row.getSetbacks());
  }

  void restore(Plan row) {
    execution = new PlanExecution(row, rows);
  }

  Phase phase() {
    return phase;
  }

  /** The open update's number, or 0. */
  long update() {
    return update;
  }

  long startedMs() {
    return startedMs;
  }

  Optional<PlanExecution> execution() {
    return Optional.ofNullable(execution);
  }

  /** The target to plan for. */
  Optional<SpecificRecord> newestTarget() {
    return Optional.ofNullable(pendingTarget != null ? pendingTarget : target);
  }

  boolean hasTarget() {
    return target != null;
  }

  boolean hasPendingTarget() {
    return pendingTarget != null;
  }

  List<Setback> setbacks() {
    return setbacks;
  }

  boolean isRunning() {
    return phase == Phase.RUNNING && !needsReplan;
  }

  boolean needsReplan() {
    return needsReplan;
  }

  boolean awaitsPlan(long offset) {
    return phase == Phase.PLANNING && basisOffset == offset;
  }

  /** Stops the plan, and has a new one made once this entry has been handled. */
  void requestReplan() {
    needsReplan = true;
    settled = false;
  }

  /**
   * Notes that its plan has reached its target, with nothing left out for a switch that refused.
   */
  void markSettled() {
    settled = setbacks.isEmpty();
  }

  /** Its accepted target, if the switches hold that and nothing has called for a plan since. */
  Optional<SpecificRecord> installedTarget() {
    return settled ? Optional.ofNullable(target) : Optional.empty();
  }

  long runningSinceMs() {
    return runningSinceMs;
  }

  long progressToldMs() {
    return progressToldMs;
  }

  void noteProgressTold(long nowMs) {
    progressToldMs = nowMs;
    changed();
  }

  /** Sets the accepted target without opening an update. */
  void setTarget(SpecificRecord accepted) {
    target = accepted;
    rows.setTarget(SchedulerStoreRows.target(name), accepted);
    changed();
  }

  void beginUpdate(SpecificRecord newTarget, long number, long nowMs) {
    setPendingTarget(newTarget);
    update = number;
    shadowed = false;
    startedMs = nowMs;
    operations = 0;
    flowsMoved = 0;
    limitedFlows = 0;
    utilizationBefore = 0;
    deadlocks = 0;
    setbacks.clear();
    needsReplan = true;
  }

  void enterPhase(Phase next, long offset) {
    phase = next;
    basisOffset = offset;
    needsReplan = false;
    changed();
  }

  /** When it began to wait for routing to make room. */
  long waitingSinceMs() {
    return waitingSinceMs;
  }

  void waitForRoomFrom(long nowMs) {
    waitingSinceMs = nowMs;
    changed();
  }

  /** Whether its newest target was reported as shadowed, and not since. */
  boolean isShadowed() {
    return shadowed;
  }

  void markShadowed() {
    shadowed = true;
    changed();
  }

  void accept(Plan plan, long nowMs) {
    settled = false;
    runningSinceMs = nowMs;
    progressToldMs = nowMs;
    if (pendingTarget != null) {
      setTarget(pendingTarget);
      setPendingTarget(null);
      flowsMoved = plan.getFlowsMoved();
      utilizationBefore = plan.getUtilizationBefore();
    }
    execution().ifPresent(PlanExecution::discard);
    restore(plan);
    rows.set(SchedulerStoreRows.plan(name), plan);
    enterPhase(Phase.RUNNING, basisOffset);
  }

  void countOperation(boolean limits) {
    operations++;
    limitedFlows += limits ? 1 : 0;
    changed();
  }

  /** Counts a deadlock, and returns how many there have been. */
  int countDeadlock() {
    changed();
    return ++deadlocks;
  }

  void noteSetback(String switchId, String reason) {
    setbacks.add(new Setback(switchId, reason));
    changed();
  }

  /** Forgets a switch's refusals, and returns whether there were any. */
  boolean clearSetbacks(String switchId) {
    boolean any = setbacks.removeIf(setback -> setback.getSwitchId().equals(switchId));
    if (any) {
      changed();
    }
    return any;
  }

  /** A report with the open update's counters filled in. */
  UpdateReport.Builder draftReport() {
    return UpdateReport.newBuilder()
        .setUpdate(update)
        .setOwner(name)
        .setStartedMs(startedMs)
        .setOperations(operations)
        .setFlowsMoved(flowsMoved)
        .setRateLimitedFlows(limitedFlows)
        .setUtilizationBefore(utilizationBefore);
  }

  /** Ends the update or repair. A target that never had a plan is dropped. */
  void close() {
    if (pendingTarget != null) {
      setPendingTarget(null);
    }
    update = 0;
    deadlocks = 0;
    enterPhase(Phase.IDLE, basisOffset);
  }

  private void setPendingTarget(@Nullable SpecificRecord newTarget) {
    pendingTarget = newTarget;
    rows.setTarget(SchedulerStoreRows.pendingTarget(name), newTarget);
    changed();
  }

  private void changed() {
    rows.setLazily(
        SchedulerStoreRows.progress(name),
        () ->
            new OwnerProgress(
                name,
                phase,
                basisOffset,
                update,
                startedMs,
                operations,
                flowsMoved,
                limitedFlows,
                utilizationBefore,
                deadlocks,
                List.copyOf(setbacks),
                waitingSinceMs,
                shadowed,
                settled,
                runningSinceMs,
                progressToldMs));
  }
}
