package io.interlock.app.measure;

import static io.interlock.bench.te.TrafficEngineeringBenchmark.MOST_POINTS;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.bench.te.TrafficEngineeringBenchmark;
import io.interlock.bench.te.TrafficEngineeringBenchmark.Part;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures the planner. */
@Command(
    name = "te",
    description = {
      "Measure the planner's algorithms beside the exact LP, and repeat the DSRSU experiment.",
      "Without --topology or --demands it uses seeded synthetic ones."
    },
    footer = {
      "%nExamples:",
      "  interlock bench te --plots plots",
      "  interlock bench te --only algorithms --topology net.graph --demands net.demands"
    })
final class TeBenchCommand implements Runnable {
  private static final int FEWEST_FLOWS = 40;
  private static final int MOST_FLOWS = 200_000;

  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private DemandFileOptions demandOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--only",
      paramLabel = "PART",
      split = ",",
      description =
          "Some of algorithms, splits, growth, stability, dsrsu, deadline and lambda. Default: all.")
  private @Nullable List<Part> parts;

  @Option(names = "--plots", paramLabel = "FOLDER", description = "Write SVG plots there.")
  private @Nullable Path plots;

  @Option(
      names = "--repeats",
      paramLabel = "N",
      description = "Warm runs to take the median of. Default: ${DEFAULT-VALUE}.")
  private int repeats = 5;

  @Option(
      names = "--flows",
      paramLabel = "N",
      description = "The most flows in the DSRSU experiment. Default: ${DEFAULT-VALUE}.")
  private int mostFlows = 40_000;

  @Option(
      names = "--points",
      paramLabel = "N",
      description =
          "The most flow counts, deadlines and values of lambda to try. Default: ${DEFAULT-VALUE}.")
  private int points = MOST_POINTS;

  @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Override
  public void run() {
    if (repeats < 0) {
      throw new BadInputException("--repeats " + repeats + " is negative");
    }
    if (mostFlows < FEWEST_FLOWS || mostFlows > MOST_FLOWS) {
      throw new BadInputException(
          "--flows " + mostFlows + " is not from " + FEWEST_FLOWS + " to " + MOST_FLOWS);
    }
    if (points < 1 || points > MOST_POINTS) {
      throw new BadInputException("--points " + points + " is not from 1 to " + MOST_POINTS);
    }
    var benchmark =
        new TrafficEngineeringBenchmark(repeats, mostFlows, points, seed, output::progress);
    Network network =
        new Network(
            topologyOptions.isGiven() || demandOptions.isGiven()
                ? topologyOptions.read(output)
                : benchmark.syntheticTopology());
    List<TrafficMatrix> traffic =
        demandOptions.isGiven()
            ? demandOptions.read(network.topology(), output)
            : List.of(demandOptions.scaled(benchmark.syntheticTraffic(network)));
    List<Part> chosen = parts == null ? List.of(Part.values()) : parts;
    TerminalReportPrinter.print(benchmark.run(chosen, network, traffic, plots), output);
  }
}
