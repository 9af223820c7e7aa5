package io.interlock.bench.te;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.records.FlowDemand;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.te.PlanningSettingsValidator;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.update.cost.UpdateTimeEstimator;
import io.interlock.update.rehearsal.RehearsalTranscript;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Consumer;

/**
 * Measures the operations that moving only selected flows saves over a series of intervals, against
 * planning each interval afresh.
 */
record RouteStabilityBenchmark(
    Network network, List<List<FlowDemand>> series, Consumer<String> progress) {
  ResultTable run() {
    Column operations = new Column("operations", "Operations", 1);
    ResultTable table =
        new ResultTable(
            "stability",
            "Means over " + (series.size() - 1) + " updates, with selection and without",
            new Column("planner", "Planner", 0),
            operations,
            new Column("updateMs", "Update ms", 0),
            new Column("longestUpdateMs", "Longest ms", 0),
            new Column("maxUtilization", "Utilization", 4),
            new Column("carriedPercent", "Carried %", 2));
    for (RoutingAlgorithm algorithm : List.of(RoutingAlgorithm.B4, RoutingAlgorithm.MIN_MLU)) {
      follow(algorithm, false, table);
      follow(algorithm, true, table);
    }
    table.bars("Operations an interval", operations);
    return table;
  }

  /** The first interval's plan only sets the network up, and is not counted. */
  private void follow(RoutingAlgorithm algorithm, boolean selects, ResultTable table) {
    String label = algorithm.label() + (selects ? ", selected" : ", afresh");
    progress.accept("following the series with " + label);
    PlanningSettings settings =
        PlanningSettings.newBuilder(PlanningSettingsValidator.DEFAULTS)
            .setAlgorithm(algorithm.label())
            .build();
    RoutingPlanner planner = new RoutingPlanner(new UpdateTimeEstimator());
    DoubleSummaryStatistics operations = new DoubleSummaryStatistics();
    DoubleSummaryStatistics updateMs = new DoubleSummaryStatistics();
    DoubleSummaryStatistics peaks = new DoubleSummaryStatistics();
    DoubleSummaryStatistics carried = new DoubleSummaryStatistics();
    RoutingPlan before = RoutingPlanner.fresh(network, series.get(0), settings);
    for (List<FlowDemand> flows : series.subList(1, series.size())) {
      RoutingPlan after =
          planner.plan(network, flows, settings, selects ? before.flows() : List.of());
      RehearsalTranscript update =
          PlannerMeasurements.rehearse(network, before.flows(), after.flows());
      operations.accept((double) update.report().getOperations());
      updateMs.accept(update.updateMs());
      peaks.accept(after.maxUtilization());
      carried.accept(PlannerMeasurements.carriedPercent(after));
      before = after;
    }
    table.add(
        label,
        operations.getAverage(),
        updateMs.getAverage(),
        updateMs.getMax(),
        peaks.getAverage(),
        carried.getAverage());
  }
}
