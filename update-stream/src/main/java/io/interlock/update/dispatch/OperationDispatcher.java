package io.interlock.update.dispatch;

import io.interlock.records.Mode;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.Purpose;
import io.interlock.records.update.Discipline;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Step;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.dependency.Microseconds;
import io.interlock.update.dependency.ReadyStepTracker;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.Optional;

/**
 * Starts every step that can start, and sends its operation to the switch. After each journal entry
 * it runs until no more can start, so what is sent depends only on the stored state, and not on the
 * order in which that state was reached.
 */
final class OperationDispatcher {
  /**
   * How often a deadlocked guarded plan is replanned before its update fails. Only other owners'
   * plans can deadlock it.
   */
  private static final int MAX_DEADLOCKS = 3;

  private final UpdateSchedulerState state;
  private final UpdateLifecycle lifecycle;

  OperationDispatcher(UpdateSchedulerState state, UpdateLifecycle lifecycle) {
    this.state = state;
    this.lifecycle = lifecycle;
  }

  void dispatchReady(JournalEntryContext context) {
    for (boolean progressed = true; progressed; ) {
      progressed = false;
      for (RuleOwnerState owner : state.ledger.owners()) {
        while (owner.isRunning()
            && state.gate.admits(owner)
            && startNext(owner, owner.execution().orElseThrow(), context)) {
          progressed = true;
        }
      }
    }
    for (RuleOwnerState owner : state.ledger.owners()) {
      if (owner.isRunning()) {
        endIfDoneOrStuck(owner, owner.execution().orElseThrow(), context);
      }
    }
  }

  /** Ends the step of an operation that is known to have taken effect. */
  void confirm(InFlight flight) {
    RuleOwnerState owner = state.ledger.owner(flight.getOperation().getPurpose().getOwner());
    PlanExecution execution = owner.execution().orElseThrow();
    int step = execution.stepOf(flight);
    if (step != ReadyStepTracker.NONE && execution.tracker.hasStarted(step)) {
      end(execution, step);
    }
  }

  /**
   * Has every plan look again for steps to send to this switch, and updates its deadline. It must
   * be called whenever the session may have gained room or its deadline may have moved.
   */
  void recheckSession(SwitchSession session) {
    state.switches.reschedule(session);
    for (RuleOwnerState owner : state.ledger.owners()) {
      owner.execution().ifPresent(execution -> execution.recheckSwitch(session.switchId));
    }
  }

  /** Ends the pauses that are due. */
  void expirePauses(long nowMs) {
    for (RuleOwnerState owner : state.ledger.owners()) {
      PlanExecution execution = owner.execution().orElse(null);
      while (execution != null && execution.nextDueMs() <= nowMs) {
        end(execution, execution.takeNextPause());
      }
    }
  }

  long nextDueMs() {
    long dueMs = state.switches.nextDueMs();
    for (RuleOwnerState owner : state.ledger.owners()) {
      dueMs =
          Math.min(
              dueMs, owner.execution().map(PlanExecution::nextDueMs).orElse(SwitchSession.NEVER));
      dueMs = Math.min(dueMs, lifecycle.viewDueMs(owner));
      dueMs = Math.min(dueMs, state.reservations.plannerDueMs(owner));
    }
    return dueMs;
  }

  private boolean startNext(
      RuleOwnerState owner, PlanExecution execution, JournalEntryContext context) {
    int number = execution.tracker.next(queue -> hasRoom(execution, queue));
    if (number == ReadyStepTracker.NONE) {
      return false;
    }
    Step step = execution.step(number);
    Optional<SwitchSession> session = step.getSwitchId().map(state.switches::session);
    if (session.isPresent()
        && session.get().conflictsWithOtherOwner(owner.name, step.getWrites())) {
      owner.noteSetback(session.get().switchId, "an entry belongs to another owner");
      owner.requestReplan();
      return false;
    }
    execution.start(number);
    state.ledger.propagateStep(execution, number);
    if (!step.getWrites().isEmpty()) {
      send(owner, execution, number, session.orElseThrow(), context);
    } else if (step.getPauseMs() > 0) {
      execution.pause(number, context.nowMs() + step.getPauseMs());
    } else if (session.isEmpty() || !session.get().isInFlight(step.getAwaits())) {
      end(execution, number);
    }
    return true;
  }

  private boolean hasRoom(PlanExecution execution, int queue) {
    SwitchSession session = state.switches.session(execution.graph.switchId(queue));
    return execution.plan.getDiscipline() == Discipline.ALL_AT_ONCE
        ? session.isOpen()
        : session.hasRoom(state.switches.settings().getWindowMs());
  }

  private void send(
      RuleOwnerState owner,
      PlanExecution execution,
      int number,
      SwitchSession session,
      JournalEntryContext context) {
    Step step = execution.step(number);
    Operation operation =
        new Operation(
            session.switchId,
            session.sessionNumber(),
            session.sequence() + 1,
            step.getKind(),
            step.getWrites(),
            state.counters().getConditions(),
            new Purpose(
                owner.name,
                owner.update(),
                step.getAction(),
                step.getFlow().orElse(null),
                step.getPaths(),
                context.cause()));
    double expectedMs =
        session.latency.expectedMs(
            state.switches.stated(session.switchId).orElseThrow(), step.getKind());
    session.send(
        new InFlight(
            operation,
            execution.plan.getBasisOffset(),
            number,
            context.nowMs(),
            session.inFlight().isEmpty(),
            Microseconds.fromMs(expectedMs)));
    state.switches.reschedule(session);
    owner.countOperation(step.getLimits());
    context.decision().emit(Topic.COMMANDS, operation);
  }

  private void end(PlanExecution execution, int step) {
    execution.end(step);
    state.ledger.propagateStep(execution, step);
  }

  /** Ends the update if its plan is finished, shadowed or deadlocked for good. */
  private void endIfDoneOrStuck(
      RuleOwnerState owner, PlanExecution execution, JournalEntryContext context) {
    if (execution.tracker.remaining() == 0 && execution.plan.getProvisional()) {
      owner.requestReplan();
    } else if (execution.tracker.remaining() == 0) {
      String shortfall = execution.plan.getShortfall().orElse(null);
      lifecycle.end(
          owner, shortfall == null ? Outcome.COMPLETED : Outcome.FAILED, shortfall, context);
    } else if (state.gate.steering().getMode() == Mode.SHADOW) {
      lifecycle.end(
          owner, Outcome.SHADOWED, execution.unsent() + " operations were not sent", context);
    } else if (state.gate.admits(owner)
        && state.ledger.owners().stream().noneMatch(OperationDispatcher::isUnderWay)) {
      deadlockReason(execution)
          .ifPresent(
              reason -> {
                boolean guarded = execution.plan.getDiscipline() == Discipline.GUARDED;
                if (guarded && owner.countDeadlock() <= MAX_DEADLOCKS) {
                  owner.requestReplan();
                } else {
                  lifecycle.end(owner, Outcome.FAILED, reason, context);
                }
              });
    }
  }

  private static boolean isUnderWay(RuleOwnerState owner) {
    return owner.needsReplan()
        || owner.phase() == Phase.PLANNING
        || (owner.isRunning() && owner.execution().orElseThrow().tracker.running() > 0);
  }

  /** Describes the deadlock; absent if some step is only waiting for its switch. */
  private static Optional<String> deadlockReason(PlanExecution execution) {
    int lacking = ReadyStepTracker.NONE;
    for (int step = execution.graph.size() - 1; step >= 0; step--) {
      if (execution.tracker.isReady(step)) {
        lacking = execution.tracker.blockingResource(step);
        if (lacking == ReadyStepTracker.NONE) {
          return Optional.empty();
        }
      }
    }
    String name =
        LinkAndTableResources.name(
            LinkAndTableResources.key(execution.plan.getResources().get(lacking)));
    return Optional.of("deadlock: no step can start, and the first waits for room on " + name);
  }
}
