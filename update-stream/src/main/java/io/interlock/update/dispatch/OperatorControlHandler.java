package io.interlock.update.dispatch;

import io.interlock.records.Approval;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.Slowdown;
import io.interlock.records.Suspension;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;

/**
 * Carries out an operator's commands (mode, pause, approval and slowdown), and publishes the result
 * of each.
 */
final class OperatorControlHandler {
  private static final int MAX_SLOWDOWN = 1000;

  private final UpdateSchedulerState state;
  private final UpdateLifecycle lifecycle;

  OperatorControlHandler(UpdateSchedulerState state, UpdateLifecycle lifecycle) {
    this.state = state;
    this.lifecycle = lifecycle;
  }

  void handle(Control control, JournalEntryContext context) {
    String refusal = null;
    try {
      apply(control.getAction(), context);
    } catch (BadInputException e) {
      refusal = e.reason();
    }
    context.decision().emit(Topic.REPORTS, new ControlResult(control, refusal));
  }

  private void apply(Object action, JournalEntryContext context) {
    if (action instanceof ModeChange change) {
      changeMode(change.getMode(), context);
    } else if (action instanceof Suspension suspension) {
      state.gate.setPaused(suspension.getPaused());
    } else if (action instanceof Approval approval) {
      approve(approval.getUpdate());
    } else if (action instanceof Slowdown slowdown) {
      setSlowdown(slowdown, context);
    } else {
      throw new BadInputException("that command is not the scheduler's");
    }
  }

  void changeMode(Mode mode, JournalEntryContext context) {
    Mode before = state.gate.steering().getMode();
    if (mode == before) {
      return;
    }
    state.gate.setMode(mode);
    announceMode(context);
    for (RuleOwnerState owner : state.ledger.owners()) {
      if (before == Mode.SHADOW) {
        lifecycle.reopen(owner, context);
      } else if (mode == Mode.APPROVAL && !owner.hasPendingTarget()) {
        // What was already under way is not left half done.
        state.gate.approve(owner);
      }
    }
  }

  /** Tells the bridges, which write nothing to a switch in shadow mode. */
  void announceMode(JournalEntryContext context) {
    context.decision().emit(Topic.MODES, new ModeChange(state.gate.steering().getMode()));
  }

  private void approve(long update) {
    if (state.gate.steering().getMode() != Mode.APPROVAL) {
      throw new BadInputException("the network is not in approval mode");
    }
    RuleOwnerState owner =
        state.ledger.owners().stream()
            .filter(one -> update != 0 && one.update() == update)
            .findFirst()
            .orElse(null);
    if (owner == null) {
      throw new BadInputException("update " + update + " is not open; a newer one may have come");
    }
    if (owner.hasPendingTarget()) {
      throw new BadInputException("update " + update + " has no plan to approve yet");
    }
    state.gate.approve(owner);
  }

  private void setSlowdown(Slowdown slowdown, JournalEntryContext context) {
    if (state.switches.stated(slowdown.getSwitchId()).isEmpty()) {
      throw new BadInputException("there is no switch " + slowdown.getSwitchId());
    }
    if (!(slowdown.getFactor() >= 1 && slowdown.getFactor() <= MAX_SLOWDOWN)) {
      throw new BadInputException(
          "the factor is " + slowdown.getFactor() + ", not between 1 and " + MAX_SLOWDOWN);
    }
    state.gate.setSlowdown(slowdown);
    context.decision().emit(Topic.COMMANDS, slowdown);
  }

  /**
   * Sends a switch's slowdown again when it reconnects, since a bridge remembers it for one session
   * only.
   */
  void resendSlowdown(String switchId, JournalEntryContext context) {
    state
        .gate
        .slowdownOf(switchId)
        .ifPresent(slow -> context.decision().emit(Topic.COMMANDS, slow));
  }
}
