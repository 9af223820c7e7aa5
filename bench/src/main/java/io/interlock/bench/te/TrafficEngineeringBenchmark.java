package io.interlock.bench.te;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ResultTable;
import io.interlock.records.FlowDemand;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.network.Network;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures the planner's algorithms beside the exact LP, and repeats the DSRSU paper's experiment.
 *
 * @param repeats the warm runs to take the median time of
 * @param mostFlows the flows of the DSRSU experiment's larger network
 * @param points the most flow counts, deadlines and values of lambda to try
 */
public record TrafficEngineeringBenchmark(
    int repeats, int mostFlows, int points, long seed, Consumer<String> progress) {
  public static final int MOST_POINTS = DsrsuPaperExperiment.MOST_POINTS;

  private static final int SYNTHETIC_SWITCHES = 40;
  private static final int SYNTHETIC_INTERVALS = 12;
  private static final double SYNTHETIC_LOAD = 3;
  private static final double SYNTHETIC_NOISE = 0.05;

  /** The parts that can be run alone. Their names are values of a flag. */
  public enum Part {
    ALGORITHMS,
    SPLITS,
    GROWTH,
    STABILITY,
    DSRSU,
    DEADLINE,
    LAMBDA
  }

  /** The network to measure on when the user gives none. */
  public Topology syntheticTopology() {
    return PlannerMeasurements.withAddresses(
        TopologyGenerator.generate(
            TopologyGenerator.Shape.WAN, SYNTHETIC_SWITCHES, 2 * SYNTHETIC_SWITCHES, 10_000, seed));
  }

  /** The traffic to measure with when the user gives none. */
  public TrafficMatrix syntheticTraffic(Network network) {
    List<FlowDemand> flows =
        TrafficMatrixGenerator.atLoad(
            network,
            TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), ~seed),
            SYNTHETIC_LOAD);
    return new TrafficMatrix(0L, 0, 1, flows);
  }

  /** Runs the parts in order, and writes the charts of each into the folder, if there is one. */
  public BenchmarkReport run(
      List<Part> parts, Network network, List<TrafficMatrix> traffic, @Nullable Path plots) {
    List<List<FlowDemand>> series = traffic.stream().map(TrafficMatrix::getFlows).toList();
    List<ResultTable> tables = new ArrayList<>();
    for (Part part : parts) {
      for (ResultTable table : measure(part, network, series)) {
        tables.add(table);
        if (plots != null) {
          table.plots().forEach((file, plot) -> plot.write(plots.resolve("te-" + file)));
        }
      }
    }
    BenchmarkReport report = BenchmarkReport.of(tables);
    return new BenchmarkReport(
        report.json(),
        out -> {
          out.line("");
          report.text().accept(out);
        });
  }

  private List<ResultTable> measure(Part part, Network network, List<List<FlowDemand>> series) {
    TeAlgorithmComparison comparison =
        new TeAlgorithmComparison(network, series.get(0), repeats, progress);
    return switch (part) {
      case ALGORITHMS -> List.of(comparison.againstTheOptimum());
      case SPLITS -> List.of(comparison.costOfSplitRules());
      case GROWTH -> List.of(comparison.timeByFlowCount());
      case STABILITY ->
          List.of(
              new RouteStabilityBenchmark(
                      network, series.size() > 1 ? series : noisy(series.get(0)), progress)
                  .run());
      case DSRSU -> papersNetworks().map(experiment -> experiment.byFlows(points)).toList();
      case DEADLINE -> papersNetworks().map(experiment -> experiment.byDeadline(points)).toList();
      case LAMBDA -> papersNetworks().map(experiment -> experiment.byLambda(points)).toList();
    };
  }

  private Stream<DsrsuPaperExperiment> papersNetworks() {
    return Stream.of(
        new DsrsuPaperExperiment(20, 74, mostFlows / 4, seed, progress),
        new DsrsuPaperExperiment(100, 397, mostFlows, seed, progress));
  }

  private List<List<FlowDemand>> noisy(List<FlowDemand> flows) {
    return LongStream.range(0, SYNTHETIC_INTERVALS)
        .mapToObj(
            interval -> TrafficMatrixGenerator.withNoise(flows, SYNTHETIC_NOISE, seed + interval))
        .toList();
  }
}
