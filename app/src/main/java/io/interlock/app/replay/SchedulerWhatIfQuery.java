package io.interlock.app.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.journal.host.Host;
import io.interlock.journal.replay.Replay;
import io.interlock.journal.replay.Track;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Stage;
import io.interlock.update.SchedulerStage;
import io.interlock.update.rehearsal.Delays;
import io.interlock.update.rehearsal.Rehearsal;
import io.interlock.update.rehearsal.Transcript;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;

/**
 * How another scheduler would have done on the recorded routing updates. Both it and the recorded
 * one make each update in virtual time, from the routes and switch speeds known when it began.
 */
public final class SchedulerWhatIfQuery implements ReplayQuery {
  private static final List<Double> NOT_COMPLETED = List.of(Double.NaN, Double.NaN, Double.NaN);

  private final SchedulerKind scheduler;
  private final WhatIfComparisonTable comparison;

  public SchedulerWhatIfQuery(SchedulerKind scheduler, String schedulerName) {
    this.scheduler = scheduler;
    comparison =
        new WhatIfComparisonTable(
            "plan",
            schedulerName,
            new WhatIfComparisonTable.Figure("updateMs", "ms", 0),
            new WhatIfComparisonTable.Figure("operations", "operations", 0),
            new WhatIfComparisonTable.Figure("rateLimitedFlows", "slowed", 0));
  }

  @Override
  public Optional<Stage> stage() {
    return Optional.of(SchedulerStage.STAGE);
  }

  @Override
  public Replay.Observer observe(Track track) {
    LatestRecordsByType known =
        new LatestRecordsByType(NetworkView.class, UpdateSettings.class, RoutingApplied.class);
    return new Replay.Observer() {
      @Override
      public void begin(Host host) {
        known.search(host.state().values());
      }

      @Override
      public void see(Host.Step step) {
        known.remember(step.event());
        step.decision().outputs(RoutingApplied.class).stream()
            // If this entry is a target that ended at once, its result must not be taken for the
            // routes that it started from.
            .filter(
                applied ->
                    !(step.event() instanceof RoutingTarget next
                        && next.getPlan() == applied.getPlan()))
            .forEach(known::remember);
        if (step.event() instanceof RoutingTarget target) {
          compare(track.network(), target, known);
        }
      }
    };
  }

  private void compare(String network, RoutingTarget target, LatestRecordsByType known) {
    Optional<NetworkView> view = known.of(NetworkView.class);
    Optional<RoutingApplied> before = known.of(RoutingApplied.class);
    if (view.isEmpty() || (before.isEmpty() && target.getPlan() > 1)) {
      return;
    }
    Topology stated = view.get().getTopology();
    Topology learned =
        before
            .map(RoutingApplied::getSwitches)
            .filter(switches -> switches.size() == stated.getSwitches().size())
            .map(switches -> new Topology(switches, stated.getLinks()))
            .orElse(stated);
    List<FlowRoute> from = before.map(RoutingApplied::getFlows).orElse(List.of());
    UpdateSettings recorded =
        known.of(UpdateSettings.class).orElseGet(() -> UpdateSettings.newBuilder().build());
    UpdateSettings other = UpdateSettings.newBuilder(recorded).setScheduler(scheduler).build();
    comparison.add(
        network,
        target.getPlan(),
        simulate(learned, from, target, recorded),
        simulate(learned, from, target, other));
  }

  private static List<Double> simulate(
      Topology topology, List<FlowRoute> from, RoutingTarget target, UpdateSettings settings) {
    try {
      Rehearsal rehearsal = new Rehearsal(topology, from, target.getFlows(), settings);
      rehearsal.begin(Delays.AS_STATED);
      Transcript made = rehearsal.finish();
      return made.report().getOutcome() != Outcome.COMPLETED
          ? NOT_COMPLETED
          : List.of(
              made.updateMs(),
              (double) made.report().getOperations(),
              (double) made.report().getRateLimitedFlows());
    } catch (BadInputException refused) {
      return NOT_COMPLETED;
    }
  }

  @Override
  public void answer(ObjectNode json) {
    json.set("schedulers", comparison.json());
  }

  @Override
  public void answer(PrintWriter out) {
    comparison.print(out);
  }
}
