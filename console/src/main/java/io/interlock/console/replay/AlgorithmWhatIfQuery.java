package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.records.Control;
import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.PlanningSettingsValidator;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What another algorithm would have made of the recorded views and intervals. A second planner
 * starts from the recorded state, solves at once, and has each of its targets applied in full.
 */
public final class AlgorithmWhatIfQuery implements ReplayQuery {
  private final PipelineStage plannerStage;
  private final String algorithm;
  private final WhatIfComparisonTable comparison;

  public AlgorithmWhatIfQuery(PipelineStage plannerStage, String algorithm) {
    this.plannerStage = plannerStage;
    this.algorithm = algorithm;
    PlanningSettingsValidator.check(withAlgorithm(PlanningSettingsValidator.DEFAULTS));
    comparison =
        new WhatIfComparisonTable(
            "interval",
            algorithm,
            new WhatIfComparisonTable.Figure("maxUtilization", "utilization", 3),
            new WhatIfComparisonTable.Figure("carriedMbps", "carried Mbit/s", 0));
  }

  @Override
  public Optional<PipelineStage> stage() {
    return Optional.of(plannerStage);
  }

  @Override
  public JournalReplay.Observer observe(RecordedStageHistory history) {
    return new SecondPlanner(history.network());
  }

  @Override
  public void answer(ObjectNode json) {
    json.set("algorithms", comparison.json());
  }

  @Override
  public void answer(PrintWriter out) {
    comparison.print(out);
  }

  private PlanningSettings withAlgorithm(PlanningSettings settings) {
    return PlanningSettings.newBuilder(settings).setAlgorithm(algorithm).build();
  }

  /** The planner writes each target twice, of which the checker's copy is left out. */
  private static List<RoutingTarget> targetsOf(Decision decision) {
    return decision.outputs().stream()
        .filter(output -> output.topic() == Topic.UPDATE_JOURNAL)
        .map(Decision.Output::value)
        .filter(RoutingTarget.class::isInstance)
        .map(RoutingTarget.class::cast)
        .toList();
  }

  private final class SecondPlanner implements JournalReplay.Observer {
    private final String network;
    private final LatestRecordsByType known =
        new LatestRecordsByType(NetworkView.class, PlanningSettings.class, RoutingApplied.class);
    private Decider planner = plannerStage.start();
    private @Nullable RoutingTarget target;

    /** The second planner's journal offsets start above any that the recorded state refers to. */
    private long offset = Long.MAX_VALUE / 2;

    private long timeMs;

    SecondPlanner(String network) {
      this.network = network;
    }

    @Override
    public void begin(DeciderRunner runner) {
      known.search(runner.state().values());
      planner = plannerStage.restorer().apply(runner.state());
      feed(
          withAlgorithm(
              known.of(PlanningSettings.class).orElse(PlanningSettingsValidator.DEFAULTS)));
      feed(new Resumed());
    }

    @Override
    public void onMessage(DeciderRunner.ProcessedMessage step) {
      SpecificRecord event = step.event();
      timeMs = step.message().timeMs();
      known.remember(event);
      if (event instanceof PlanningSettings settings) {
        feed(withAlgorithm(settings));
      } else if (event instanceof NetworkView
          || event instanceof Interval
          || event instanceof Control
          || event instanceof ReservedCapacity
          || (event instanceof RoutingApplied && target == null)) {
        feed(event);
      }
      for (RoutingTarget recorded : targetsOf(step.decision())) {
        boolean comparable = target != null && target.getInterval() == recorded.getInterval();
        comparison.add(
            network,
            recorded.getInterval(),
            figures(recorded.getFlows()),
            target != null && comparable
                ? figures(target.getFlows())
                : List.of(Double.NaN, Double.NaN));
      }
    }

    private void feed(SpecificRecord event) {
      Decision decision = planner.decide(new JournalEntry(offset++, timeMs, event));
      for (RoutingTarget made : targetsOf(decision)) {
        target = made;
        List<Switch> learned =
            known.of(RoutingApplied.class).map(RoutingApplied::getSwitches).orElse(List.of());
        feed(
            RoutingApplied.newBuilder()
                .setPlan(made.getPlan())
                .setOutcome(Outcome.COMPLETED)
                .setFlows(made.getFlows())
                .setSwitches(learned)
                .build());
      }
      decision.backgroundTasks().forEach(work -> feed(work.task().get()));
    }

    private List<Double> figures(List<FlowRoute> flows) {
      Network links = new Network(known.of(NetworkView.class).orElseThrow().getTopology());
      return List.of(
          FlowRates.maxUtilization(links, flows),
          flows.stream().mapToDouble(flow -> FlowRates.rateMbps(flow.getPaths())).sum());
    }
  }
}
