package io.interlock.update;

import io.interlock.records.FlowRoute;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.UpdateCost;
import io.interlock.update.rehearsal.Delays;
import io.interlock.update.rehearsal.Rehearsal;
import io.interlock.update.rehearsal.Transcript;
import java.util.List;

/**
 * Estimates for the traffic-engineering planner how long a change of routes would take, by
 * rehearsing it with the real scheduler.
 */
public final class SchedulerCost implements UpdateCost {
  private final UpdateSettings settings;

  /**
   * Estimates with the defaults of {@code interlock update}. The result may be a little higher than
   * that command's.
   */
  public SchedulerCost() {
    this(Rehearsal.bareSettings().build());
  }

  /** Estimates with these settings, including their drain time. */
  public SchedulerCost(UpdateSettings settings) {
    this.settings = UpdateSettings.newBuilder(settings).setWindowMs(0).build();
  }

  /** Infinite if the scheduler would refuse the target, or stop short of it. */
  @Override
  public double elapsedMs(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    try {
      ChangedFlowsSubset part = ChangedFlowsSubset.of(network, from, to);
      Rehearsal rehearsal = new Rehearsal(part.topology(), part.from(), part.to(), settings);
      rehearsal.begin(Delays.AS_STATED);
      Transcript transcript = rehearsal.finish();
      return transcript.report().getReason().isEmpty()
          ? transcript.updateMs()
          : Double.POSITIVE_INFINITY;
    } catch (BadInputException refused) {
      return Double.POSITIVE_INFINITY;
    }
  }

  @Override
  public Workload workload(Network network, List<FlowRoute> from) {
    return new SwitchWorkloadEstimate(network, from);
  }
}
