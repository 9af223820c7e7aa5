package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.RoutingTargetRows;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import java.io.PrintWriter;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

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
  public Optional<PipelineStage> stage() {
    return Optional.of(UpdateSchedulerStage.STAGE);
  }

  @Override
  public JournalReplay.Observer observe(RecordedStageHistory history) {
    LatestRecordsByType known =
        new LatestRecordsByType(NetworkView.class, UpdateSettings.class, RoutingApplied.class);
    NavigableMap<Long, RoutingTarget> targets = new TreeMap<>();
    return new JournalReplay.Observer() {
      @Override
      public void begin(DeciderRunner runner) {
        known.search(runner.state().values());
        new RoutingTargetRows(runner.state()).all().values().forEach(this::keep);
      }

      private void keep(RoutingTarget target) {
        targets.put(target.getPlan(), target);
      }

      private RoutingApplied withRoutes(RoutingApplied applied) {
        if (!applied.getAsTarget()) {
          return applied;
        }
        targets.headMap(applied.getPlan()).clear();
        List<FlowRoute> flows = Objects.requireNonNull(targets.get(applied.getPlan())).getFlows();
        return new RoutingApplied(
            applied.getPlan(), applied.getOutcome(), flows, applied.getSwitches(), false);
      }

      @Override
      public void onMessage(DeciderRunner.ProcessedMessage step) {
        if (step.event() instanceof UpdateSettings) {
          // The scheduler stores them as it understood them, such as with the forwarding it keeps.
          step.decision().changes().forEach(change -> known.remember(change.value()));
        } else {
          known.remember(step.event());
        }
        step.decision().outputs(RoutingApplied.class).stream()
            // If this entry is a target that ended at once, its result must not be taken for the
            // routes that it started from.
            .filter(
                applied ->
                    !(step.event() instanceof RoutingTarget next
                        && next.getPlan() == applied.getPlan()))
            .map(this::withRoutes)
            .forEach(known::remember);
        if (step.event() instanceof RoutingTarget target) {
          keep(target);
          compare(history.network(), target, known);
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
      UpdateRehearsal rehearsal = new UpdateRehearsal(topology, from, target.getFlows(), settings);
      rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
      RehearsalTranscript made = rehearsal.finish();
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
