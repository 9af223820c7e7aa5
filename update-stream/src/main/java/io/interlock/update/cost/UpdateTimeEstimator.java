package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import java.util.List;

/**
 * Estimates for the traffic-engineering planner how long a change of routes would take, by
 * rehearsing it with the real scheduler.
 */
public final class UpdateTimeEstimator implements RerouteTimeEstimator {
  private final UpdateSettings settings;

  /**
   * Estimates with the defaults of {@code interlock update}. The result may be a little higher than
   * that command's.
   */
  public UpdateTimeEstimator() {
    this(UpdateRehearsal.bareSettings().build());
  }

  /** Estimates with these settings, including their drain time. */
  public UpdateTimeEstimator(UpdateSettings settings) {
    this.settings = UpdateSettings.newBuilder(settings).setWindowMs(0).build();
  }

  @Override
  public RerouteTimeEstimator under(ForwardingKind forwarding) {
    return new UpdateTimeEstimator(
        UpdateSettings.newBuilder(settings).setForwarding(forwarding).build());
  }

  /** Infinite if the scheduler would refuse the target, or stop short of it. */
  @Override
  public double elapsedMs(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    try {
      ChangedFlowsSubset part = ChangedFlowsSubset.of(network, settings.getForwarding(), from, to);
      UpdateRehearsal rehearsal =
          new UpdateRehearsal(part.topology(), part.from(), part.to(), settings);
      rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
      RehearsalTranscript transcript = rehearsal.finish();
      return transcript.report().getReason().isEmpty()
          ? transcript.updateMs()
          : Double.POSITIVE_INFINITY;
    } catch (BadInputException refused) {
      return Double.POSITIVE_INFINITY;
    }
  }

  @Override
  public Workload workload(Network network, List<FlowRoute> from) {
    return new SwitchWorkloadEstimate(network, settings.getForwarding(), from);
  }
}
