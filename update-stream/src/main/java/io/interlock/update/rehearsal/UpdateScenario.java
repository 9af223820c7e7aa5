package io.interlock.update.rehearsal;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import java.util.List;

/** One update to be made: a network, the routing in place, and the routing to reach. */
public record UpdateScenario(
    Topology topology, List<FlowRoute> from, List<FlowRoute> to, ForwardingKind forwarding) {
  /** Runs the whole update on switches that take their stated times. */
  public RehearsalTranscript rehearse(UpdateSettings.Builder settings) {
    UpdateRehearsal rehearsal = prepare(settings);
    rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
    return rehearsal.finish();
  }

  /** Puts the first routing in place. */
  public UpdateRehearsal prepare(UpdateSettings.Builder settings) {
    return new UpdateRehearsal(topology, from, to, settings.setForwarding(forwarding).build());
  }
}
