package io.interlock.bench.te;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import io.interlock.update.cost.UpdateTimeEstimator;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/**
 * The experiment of the DSRSU paper, with min-mlu added: from OSPF, one update of unsplit flows, of
 * which a fifth carry four fifths of the traffic. The paper gives the size of its networks but not
 * their links, nor the size of its flows. Here links are random, and flows are scaled so that all
 * of them together just fill the fullest link under OSPF.
 */
final class DsrsuPaperExperiment {
  /** The most values that any table tries. */
  static final int MOST_POINTS = 5;

  private static final int MOST_FLOW_COUNTS = 4;
  private static final List<Double> DEADLINES_MS = List.of(250.0, 500.0, 1000.0, 4000.0);
  private static final List<Double> LAMBDAS = List.of(0.005, 0.05, 0.35, 0.65, 0.95);
  private static final double CAPACITY_MBPS = 100;
  private static final double DEADLINE_MS = 2000;
  private static final Column ALGORITHM = new Column("algorithm", "Algorithm", 0);
  private static final Column LOAD = new Column("maxUtilization", "Link load ratio", 3);
  private static final Column UPDATE = new Column("updateMs", "Update ms", 0);
  private static final List<RoutingAlgorithm> UNDER_DEADLINE =
      List.of(RoutingAlgorithm.GRSU, RoutingAlgorithm.DSRSU, RoutingAlgorithm.MIN_MLU);

  private final Network network;
  private final List<FlowDemand> allFlows;
  private final List<FlowRoute> allOspf;
  private final Consumer<String> progress;

  DsrsuPaperExperiment(
      int switches, int links, int mostFlows, long seed, Consumer<String> progress) {
    network =
        new Network(
            PlannerMeasurements.withAddresses(
                TopologyGenerator.generate(
                    TopologyGenerator.Shape.RANDOM, switches, links, CAPACITY_MBPS, seed)));
    allFlows =
        TrafficMatrixGenerator.atLoad(
            network, TrafficMatrixGenerator.elephantsAndMice(network, mostFlows, ~seed), 1);
    allOspf =
        RoutingPlanner.fresh(
                network, allFlows, PlannerMeasurements.settings(RoutingAlgorithm.OSPF).build())
            .flows();
    this.progress = progress;
  }

  ResultTable byFlows(int points) {
    Column count = new Column("flows", "Flows", 0);
    ResultTable table = emptyTable(count, "the number of flows");
    int steps = Math.min(points, MOST_FLOW_COUNTS);
    for (int step = 1; step <= steps; step++) {
      List<FlowDemand> flows = allFlows.subList(0, allFlows.size() * step / steps);
      for (RoutingAlgorithm algorithm : List.of(RoutingAlgorithm.OSPF, RoutingAlgorithm.EMCF)) {
        measure(table, flows.size(), flows, algorithm, settings -> settings.setBudgetMs(null));
      }
      for (RoutingAlgorithm algorithm : UNDER_DEADLINE) {
        measure(table, flows.size(), flows, algorithm, settings -> settings);
      }
    }
    return plotted(table, count);
  }

  ResultTable byDeadline(int points) {
    Column deadline = new Column("deadlineMs", "Deadline ms", 0);
    ResultTable table = emptyTable(deadline, "the deadline");
    for (double budgetMs : DEADLINES_MS.stream().limit(points).toList()) {
      for (RoutingAlgorithm algorithm : UNDER_DEADLINE) {
        measure(table, budgetMs, allFlows, algorithm, settings -> settings.setBudgetMs(budgetMs));
      }
    }
    return plotted(table, deadline);
  }

  ResultTable byLambda(int points) {
    Column column = new Column("lambda", "λ", 3);
    ResultTable table = emptyTable(column, "λ");
    for (double lambda : LAMBDAS.stream().limit(points).toList()) {
      measure(
          table, lambda, allFlows, RoutingAlgorithm.DSRSU, settings -> settings.setLambda(lambda));
    }
    return plotted(table, column);
  }

  private void measure(
      ResultTable table,
      double x,
      List<FlowDemand> flows,
      RoutingAlgorithm algorithm,
      UnaryOperator<PlanningSettings.Builder> variation) {
    // These flows are a prefix of allFlows. OSPF routes each flow independently, so their routes
    // are the same prefix of allOspf.
    List<FlowRoute> ospf = allOspf.subList(0, flows.size());
    UpdateTimeEstimator cost = new UpdateTimeEstimator();
    PlanningSettings.Builder paper =
        PlannerMeasurements.settings(algorithm).setPaths(1).setBudgetMs(DEADLINE_MS);
    if (algorithm != RoutingAlgorithm.MIN_MLU) {
      paper.setTolerance(0);
    }
    PlanningSettings settings = variation.apply(paper).build();
    // The published baselines move every flow that they would like elsewhere, with no selection.
    RoutingPlan plan =
        new RoutingPlanner(cost)
            .plan(network, flows, settings, settings.getBudgetMs().isPresent() ? ospf : List.of());
    double updateMs =
        algorithm == RoutingAlgorithm.OSPF
            ? 0
            : plan.updateMs().orElseGet(() -> cost.elapsedMs(network, ospf, plan.flows()));
    table.add(algorithm.label(), x, plan.maxUtilization(), updateMs);
    progress.accept(
        String.format(
            Locale.ROOT,
            "%s at %s: %s reaches %.3f in %.0f ms",
            table.name(),
            x,
            algorithm.label(),
            plan.maxUtilization(),
            updateMs));
  }

  private ResultTable emptyTable(Column x, String varied) {
    int switches = network.switchCount();
    return new ResultTable(
        "dsrsu-" + switches + "-" + x.key(),
        switches + " switches, varying " + varied,
        ALGORITHM,
        x,
        LOAD,
        UPDATE);
  }

  private static ResultTable plotted(ResultTable table, Column x) {
    table.lines(x, LOAD);
    table.lines(x, UPDATE);
    return table;
  }
}
