package io.interlock.bench.te;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.bench.te.PlannerMeasurements.TimedPlan;
import io.interlock.records.FlowDemand;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** The quality and the speed of fresh plans for one matrix. */
record TeAlgorithmComparison(
    Network network, List<FlowDemand> flows, int repeats, Consumer<String> progress) {
  private static final Column ALGORITHM = new Column("algorithm", "Algorithm", 0);
  private static final Column CARRIED = new Column("carriedPercent", "Carried %", 2);
  private static final Column FIRST = new Column("firstMs", "First ms", 0);
  private static final Column WARM = new Column("warmMs", "Warm ms", 1);

  /** Every algorithm beside the exact LP. */
  ResultTable againstTheOptimum() {
    Column ratio = new Column("ratio", "Over optimum", 4);
    ResultTable table =
        new ResultTable(
            "algorithms",
            "Each algorithm beside the exact LP",
            ALGORITHM,
            new Column("maxUtilization", "Utilization", 4),
            ratio,
            CARRIED,
            FIRST,
            WARM);
    double optimum = Double.NaN;
    try {
      progress.accept("solving the exact LP");
      TimedPlan exact =
          PlannerMeasurements.time(
              network,
              flows,
              PlannerMeasurements.settings(RoutingAlgorithm.LP).setPaths(0).setQuantum(0).build(),
              0);
      optimum = exact.plan().maxUtilization();
      add(table, "lp, any split", exact, optimum);
    } catch (BadInputException tooLarge) {
      progress.accept(tooLarge.reason());
    }
    add(
        table,
        "min-mlu, any split",
        PlannerMeasurements.time(
            network,
            flows,
            PlannerMeasurements.settings(RoutingAlgorithm.MIN_MLU).setQuantum(0).build(),
            repeats),
        optimum);
    for (RoutingAlgorithm algorithm : RoutingAlgorithm.values()) {
      if (algorithm != RoutingAlgorithm.LP) {
        progress.accept("timing " + algorithm.label());
        TimedPlan timed =
            PlannerMeasurements.time(
                network, flows, PlannerMeasurements.settings(algorithm).build(), repeats);
        // B4 holds traffic back, so its peak says nothing about the optimum for all traffic.
        add(
            table,
            algorithm.label(),
            timed,
            algorithm == RoutingAlgorithm.B4 ? Double.NaN : optimum);
      }
    }
    table.bars("Maximum utilization over the optimum", ratio);
    table.bars("Milliseconds", FIRST, WARM).logarithmic();
    return table;
  }

  private static void add(ResultTable table, String label, TimedPlan timed, double optimum) {
    double peak = timed.plan().maxUtilization();
    table.add(
        label,
        peak,
        peak / optimum,
        PlannerMeasurements.carriedPercent(timed.plan()),
        timed.firstMs(),
        timed.warmMs());
  }

  /** The throughput that B4 gives up for its path limit and its quantum. */
  ResultTable costOfSplitRules() {
    Column paths = new Column("paths", "Paths", 0);
    Column relative = new Column("ofUnlimitedPercent", "% of unlimited", 2);
    ResultTable table =
        new ResultTable(
            "splits",
            "What B4 carries under a path limit and a quantum",
            new Column("quantum", "Quantum", 4),
            paths,
            CARRIED,
            relative);
    double unlimitedMbps = b4(0, 0).carriedMbps();
    for (double quantum : new double[] {0, 0.0625, 0.25, 0.5}) {
      progress.accept("allocating at a quantum of " + quantum);
      for (int limit : new int[] {1, 2, 4, 8}) {
        RoutingPlan plan = b4(limit, quantum);
        table.add(
            quantum,
            limit,
            PlannerMeasurements.carriedPercent(plan),
            100 * plan.carriedMbps() / unlimitedMbps);
      }
    }
    table.lines(paths, relative);
    return table;
  }

  private RoutingPlan b4(int paths, double quantum) {
    return RoutingPlanner.fresh(
        network,
        flows,
        PlannerMeasurements.settings(RoutingAlgorithm.B4)
            .setPaths(paths)
            .setQuantum(quantum)
            .build());
  }

  /** How time grows from a tenth of the flows to all, with shortest paths at the same load. */
  ResultTable timeByFlowCount() {
    Column count = new Column("flows", "Flows", 0);
    ResultTable table =
        new ResultTable(
            "growth", "Time against the number of flows", ALGORITHM, count, FIRST, WARM);
    RoutingPlan ospf =
        RoutingPlanner.fresh(
            network, flows, PlannerMeasurements.settings(RoutingAlgorithm.OSPF).build());
    List<FlowDemand> routed =
        IntStream.range(0, flows.size())
            .filter(flow -> !ospf.flows().get(flow).getPaths().isEmpty())
            .mapToObj(flows::get)
            .toList();
    if (routed.isEmpty()) {
      progress.accept("no flow has both demand and a path, so there is no growth to time");
      return table;
    }
    List<List<FlowDemand>> samples =
        IntStream.of(10, 4, 2, 1)
            .mapToObj(oneIn -> TrafficMatrixGenerator.sample(routed, oneIn, 1))
            .distinct()
            .toList();
    for (RoutingAlgorithm algorithm : List.of(RoutingAlgorithm.B4, RoutingAlgorithm.MIN_MLU)) {
      for (List<FlowDemand> sample : samples) {
        List<FlowDemand> some =
            TrafficMatrixGenerator.atLoad(network, sample, ospf.maxUtilization());
        progress.accept("timing " + algorithm.label() + " on " + some.size() + " flows");
        TimedPlan timed =
            PlannerMeasurements.time(
                network, some, PlannerMeasurements.settings(algorithm).build(), repeats);
        table.add(algorithm.label(), some.size(), timed.firstMs(), timed.warmMs());
      }
    }
    table.lines(count, repeats > 0 ? WARM : FIRST);
    return table;
  }
}
