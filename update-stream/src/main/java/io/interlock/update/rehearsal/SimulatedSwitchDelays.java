package io.interlock.update.rehearsal;

import io.interlock.records.Operation;
import io.interlock.records.Switch;
import io.interlock.update.planning.UpdatePlanBuilder;

/** How long the modelled switches of a rehearsal take over operations. */
@FunctionalInterface
public interface SimulatedSwitchDelays {
  /**
   * Each switch takes the time that the topology states for it, and the control channel adds none.
   */
  SimulatedSwitchDelays AS_STATED =
      (node, operation) -> UpdatePlanBuilder.durationMs(node, operation.getKind());

  /** How long the switch works on the operation. It is asked once for each, as it is sent. */
  double workMs(Switch node, Operation operation);

  /** The time between the controller and a switch, each way. */
  default double channelMs() {
    return 0;
  }

  /** The same operation times, with this one-way delay on the control channel. */
  default SimulatedSwitchDelays withChannelMs(double oneWayMs) {
    SimulatedSwitchDelays work = this;
    return new SimulatedSwitchDelays() {
      @Override
      public double workMs(Switch node, Operation operation) {
        return work.workMs(node, operation);
      }

      @Override
      public double channelMs() {
        return oneWayMs;
      }
    };
  }
}
