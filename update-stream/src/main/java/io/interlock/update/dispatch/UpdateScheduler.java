package io.interlock.update.dispatch;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Control;
import io.interlock.records.ModeChange;
import io.interlock.records.NetworkView;
import io.interlock.records.OperationKey;
import io.interlock.records.Refusal;
import io.interlock.records.Resumed;
import io.interlock.records.RuleExpired;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.Tables;
import io.interlock.records.TablesCompared;
import io.interlock.records.TablesRead;
import io.interlock.records.Tick;
import io.interlock.records.UpdateSettings;
import io.interlock.records.WorkFailed;
import io.interlock.records.routing.TargetShared;
import io.interlock.records.update.Counters;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.Phase;
import io.interlock.records.update.Plan;
import io.interlock.records.update.TargetRefused;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.planning.OwnerNames;
import io.interlock.update.planning.UpdatePlanner;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * The decider of the update journal: it turns targets into plans, and sends their operations as
 * switches acknowledge earlier ones.
 *
 * <p>While switches behave as expected, each acknowledgement ends one step of a plan and starts the
 * steps that were waiting for it. Everything else (a new target or view, a refusal, a silent
 * switch, unexpected table contents) is handled in one way: the plan stops, and its owner plans
 * again from what the switches hold, taking account of the operations in flight.
 */
public final class UpdateScheduler implements Decider {
  private static final long BEHIND_MS = 500;

  /** A cautious guess at how fast a plan is read and stored, before its first operations leave. */
  private static final int STEPS_READ_PER_MS = 20;

  private final UpdateSchedulerState state;
  private final ManagedSwitches switches;
  private final UpdateLifecycle lifecycle;
  private final OperationDispatcher dispatcher;
  private final OperatorControlHandler controls;

  public UpdateScheduler(List<UpdatePlanner<?>> planners, SortedMap<String, SpecificRecord> rows) {
    state = new UpdateSchedulerState(rows);
    switches = state.switches;
    lifecycle = new UpdateLifecycle(state, planners);
    dispatcher = new OperationDispatcher(state, lifecycle);
    controls = new OperatorControlHandler(state, lifecycle);
  }

  /** A read-only view of this scheduler that always shows its current state. */
  public UpdateSchedulerInspector inspector() {
    return new UpdateSchedulerInspector(state);
  }

  @Override
  public Decision decide(JournalEntry entry) {
    SpecificRecord event = entry.event();
    long nowMs =
        event instanceof Tick tick ? Math.max(entry.timeMs(), tick.getDueMs()) : entry.timeMs();
    JournalEntryContext context =
        new JournalEntryContext(entry.offset(), nowMs, describe(event), new Decision());
    try {
      handle(event, context);
    } catch (BadInputException e) {
      context.decision().reject(e.reason());
    }
    dispatcher.expirePauses(nowMs);
    dispatcher.dispatchReady(context);
    if (event instanceof Plan plan && plan.getSteps().size() / STEPS_READ_PER_MS > BEHIND_MS) {
      extendTimeouts(nowMs + plan.getSteps().size() / STEPS_READ_PER_MS);
    }
    for (RuleOwnerState owner : state.ledger.owners()) {
      boolean doneWaiting =
          owner.phase() == Phase.AWAITING_ROOM && !state.reservations.mustWait(owner, nowMs);
      if (owner.needsReplan() || doneWaiting) {
        lifecycle.replan(owner, context);
      }
      UpdateProgressReporter.tellIfDue(owner, switches, context);
    }
    state.reservations.publish(context.decision());
    long dueMs = dispatcher.nextDueMs();
    if (dueMs != SwitchSession.NEVER) {
      context.decision().wakeAt(dueMs);
    }
    state.rows.flush(context.decision());
    return context.decision();
  }

  private void handle(SpecificRecord event, JournalEntryContext context) {
    if (event instanceof Acknowledgement ack) {
      switches.find(ack.getSwitchId()).ifPresent(session -> acknowledge(session, ack, context));
    } else if (event instanceof Tick tick) {
      if (context.nowMs() - tick.getDueMs() > BEHIND_MS) {
        extendTimeouts(context.nowMs());
      }
      handleDeadlines(context);
    } else if (event instanceof Plan plan) {
      ownerAwaitingPlan(plan.getOwner(), plan.getBasisOffset())
          .ifPresent(owner -> lifecycle.accept(owner, plan, context));
    } else if (event instanceof TargetRefused refused) {
      ownerAwaitingPlan(refused.getOwner(), refused.getBasisOffset())
          .ifPresent(owner -> lifecycle.refuse(owner, refused.getReason(), context));
    } else if (event instanceof WorkFailed failed) {
      state.ledger.owners().stream()
          .filter(owner -> failed.getName().equals(UpdateLifecycle.WORK_PREFIX + owner.name))
          .filter(owner -> owner.awaitsPlan(failed.getBasisOffset()))
          .forEach(
              owner -> lifecycle.refuse(owner, "planning failed: " + failed.getReason(), context));
    } else if (event instanceof SwitchConnected connected) {
      connect(connected, context);
    } else if (event instanceof SwitchDisconnected gone) {
      switches.find(gone.getSwitchId()).ifPresent(session -> disconnect(session, gone, context));
    } else if (event instanceof TablesRead read) {
      switches
          .find(read.getSwitchId())
          .filter(session -> session.answersPendingRead(read.getSession(), read.getAfterSequence()))
          .ifPresent(
              session -> reconcile(session, read.getTables(), read.getAfterSequence(), context));
    } else if (event instanceof RuleExpired expiry) {
      switches
          .find(expiry.getSwitchId())
          .filter(session -> session.forgetExpiredRule(expiry))
          .ifPresent(session -> context.decision().emit(Topic.POLICY_JOURNAL, expiry));
    } else if (event instanceof NetworkView view) {
      applyView(view, context);
    } else if (event instanceof UpdateSettings settings) {
      configure(settings);
    } else if (event instanceof Control control) {
      controls.handle(control, context);
    } else if (event instanceof ModeChange change) {
      controls.changeMode(change.getMode(), context);
    } else if (event instanceof TargetShared shared) {
      state.setCounters(Counters.newBuilder(state.counters()).setSharedPlan(shared.getPlan()));
    } else if (event instanceof Resumed) {
      resume(context);
    } else if (lifecycle.isTarget(event)) {
      lifecycle.offer(event, context);
    } else {
      throw new BadInputException("the scheduler has no use for a " + event.getSchema().getName());
    }
  }

  private void acknowledge(
      SwitchSession session, Acknowledgement ack, JournalEntryContext context) {
    InFlight flight = session.acknowledge(ack, context.nowMs()).orElse(null);
    if (flight == null) {
      return;
    }
    Refusal refusal = ack.getRefusal().orElse(null);
    if (refusal == null) {
      dispatcher.confirm(flight);
    } else {
      RuleOwnerState owner = state.ledger.owner(flight.getOperation().getPurpose().getOwner());
      if (session.learnCapacityFrom(flight.getOperation(), refusal)) {
        state.ledger.owners().stream()
            .filter(UpdateScheduler::isBusy)
            .forEach(RuleOwnerState::requestReplan);
      } else if (owner.isRunning()) {
        owner.noteSetback(session.switchId, refusal.getReason());
      }
      owner.requestReplan();
    }
    dispatcher.recheckSession(session);
  }

  /**
   * While the scheduler is behind on its journal, as a late tick shows or a large plan causes, what
   * it sends leaves later than its times say. That must not count against the switches.
   */
  private void extendTimeouts(long nowMs) {
    for (SwitchSession session : switches.sessions()) {
      session.extendTimeouts(nowMs + switches.settings().getTimeoutMs());
      switches.reschedule(session);
    }
  }

  private void handleDeadlines(JournalEntryContext context) {
    lifecycle.failOverdueViewWaits(context);
    while (switches.nextDueMs() <= context.nowMs()) {
      SwitchSession session = switches.nextDue();
      boolean wasSilent = session.isSilent();
      session
          .handleDeadlines(switches.settings(), context.nowMs())
          .ifPresent(read -> context.decision().emit(Topic.COMMANDS, read));
      switches.reschedule(session);
      if (session.isSilent() != wasSilent) {
        replanAll();
      }
    }
  }

  private void connect(SwitchConnected connected, JournalEntryContext context) {
    if (connected.getSession() < 0) {
      throw new BadInputException("a session's number cannot be negative");
    }
    SwitchSession session = switches.session(connected.getSwitchId());
    if (connected.getSession() > session.sessionNumber()) {
      session.connect(connected);
      if (switches.isUnsafeFor(session)) {
        replanAll();
      }
      controls.resendSlowdown(session.switchId, context);
      reconcile(session, connected.getTables(), 0, context);
    }
  }

  private void disconnect(
      SwitchSession session, SwitchDisconnected gone, JournalEntryContext context) {
    if (session.isConnected() && gone.getSession() == session.sessionNumber()) {
      session.disconnect(context.nowMs());
      switches.reschedule(session);
    }
  }

  private void reconcile(
      SwitchSession session, Tables tables, long afterSequence, JournalEntryContext context) {
    if (session.isSilent()) {
      replanAll();
    }
    SwitchSession.Reconciliation reconciliation =
        session.reconcile(
            tables, entry -> lifecycle.ownerOfFoundEntry(session.switchId, entry), context.nowMs());
    reconciliation.confirmed().forEach(dispatcher::confirm);
    lifecycle.adoptFoundProgram(session.switchId, reconciliation.foreignEntries(), context);
    for (String name : reconciliation.ownersToReplan()) {
      String responsible = name.equals(OwnerNames.NOBODY) ? OwnerNames.ROUTING : name;
      state.ledger.find(responsible).ifPresent(RuleOwnerState::requestReplan);
    }
    // Only operations in flight now can still act on what the switch was believed to hold.
    List<OperationKey> uninformed =
        reconciliation.ownersToReplan().isEmpty()
            ? List.of()
            : switches
                .operationsInFlight()
                .map(sent -> new OperationKey(sent.getSwitchId(), sent.getSequence()))
                .toList();
    context
        .decision()
        .emit(
            Topic.CHECKER_JOURNAL,
            new TablesCompared(
                session.switchId, session.sessionNumber(), afterSequence, uninformed));
    // Between updates, each read gives a switch that kept refusing another chance.
    for (RuleOwnerState owner : state.ledger.owners()) {
      if (!isBusy(owner) && owner.clearSetbacks(session.switchId)) {
        owner.requestReplan();
      }
    }
    dispatcher.recheckSession(session);
  }

  private void applyView(NetworkView view, JournalEntryContext context) {
    if (switches.view().isEmpty()) {
      lifecycle.setInitialTargets();
      controls.announceMode(context);
    } else if (view.getVersion() <= switches.view().orElseThrow().getVersion()) {
      return;
    }
    switches.applyView(view, context.nowMs());
    replanAll();
  }

  private void configure(UpdateSettings given) {
    UpdateSettingsValidator.check(given);
    boolean keeps = given.getKeepsForwarding() && switches.view().isPresent();
    UpdateSettings settings =
        UpdateSettings.newBuilder(given)
            .setForwarding((keeps ? switches.settings() : given).getForwarding())
            .setKeepsForwarding(false)
            .build();
    if (!settings.equals(switches.settings())) {
      switches.configure(settings);
      state.rows.set(SchedulerStoreRows.SETTINGS, settings);
      replanAll();
    }
  }

  /**
   * After a restart, restarts the switches' timeouts so that the controller's downtime does not
   * count against them, and requests again the plans that were being made.
   */
  private void resume(JournalEntryContext context) {
    controls.announceMode(context);
    for (SwitchSession session : switches.sessions()) {
      if (!session.isOpen()) {
        session.restartSilenceTimer(context.nowMs());
        switches.reschedule(session);
      }
    }
    for (RuleOwnerState owner : state.ledger.owners()) {
      if (owner.phase() == Phase.PLANNING) {
        owner.requestReplan();
      } else if (owner.phase() == Phase.AWAITING_ROOM) {
        owner.waitForRoomFrom(context.nowMs());
      }
    }
  }

  private Optional<RuleOwnerState> ownerAwaitingPlan(String name, long basisOffset) {
    return state.ledger.find(name).filter(owner -> owner.awaitsPlan(basisOffset));
  }

  private void replanAll() {
    state.ledger.owners().forEach(RuleOwnerState::requestReplan);
  }

  private static boolean isBusy(RuleOwnerState owner) {
    return owner.phase() != Phase.IDLE;
  }

  private static String describe(SpecificRecord event) {
    if (event instanceof Acknowledgement ack) {
      return "ack " + ack.getSequence() + " of " + ack.getSwitchId();
    } else if (event instanceof SwitchConnected connected) {
      return connected.getSwitchId() + " connecting";
    } else if (event instanceof TablesRead read) {
      return "the tables of " + read.getSwitchId();
    } else if (event instanceof Plan) {
      return "its plan";
    } else if (event instanceof Control control) {
      return "a command by " + control.getBy();
    }
    return event instanceof Tick ? "the end of a pause" : event.getSchema().getName();
  }
}
