package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.update.UpdateSchedulingBenchmark;
import io.interlock.bench.update.UpdateSchedulingBenchmark.Part;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures the update schedulers. */
@Command(
    name = "update",
    description = {
      "Race all update schedulers on the same seeded workloads, and measure large updates.",
      "Only the scale part uses the clock; the others give the same figures on any machine."
    },
    footer = {
      "%nExamples:",
      "  interlock bench update --plots plots",
      "  interlock bench update --only wan,failure --trials 100"
    })
final class UpdateBenchCommand implements Runnable {
  private static final int MOST_TRIALS = 1000;
  private static final int FEWEST_OPERATIONS = 1000;
  private static final int MOST_OPERATIONS = 300_000;

  @Mixin private CommandOutput output;

  @Option(
      names = "--only",
      paramLabel = "PART",
      split = ",",
      description = "Some of wan, datacentre, failure, tight and scale. Default: all.")
  private @Nullable List<Part> parts;

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "Updates of each workload. Default: ${DEFAULT-VALUE}.")
  private int trials = 20;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The first update's seed. Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Option(
      names = "--operations",
      paramLabel = "N",
      description = "About the size of the scale part's larger update. Default: ${DEFAULT-VALUE}.")
  private int operations = 100_000;

  @Option(names = "--plots", paramLabel = "FOLDER", description = "Write an SVG plot there.")
  private @Nullable Path plots;

  @Override
  public void run() {
    if (trials < 1 || trials > MOST_TRIALS) {
      throw new BadInputException("--trials must be from 1 to " + MOST_TRIALS);
    }
    if (operations < FEWEST_OPERATIONS || operations > MOST_OPERATIONS) {
      throw new BadInputException(
          "--operations must be from " + FEWEST_OPERATIONS + " to " + MOST_OPERATIONS);
    }
    var benchmark = new UpdateSchedulingBenchmark(trials, seed, operations, output::progress);
    List<Part> chosen = parts == null ? List.of(Part.values()) : parts;
    TerminalReportPrinter.print(benchmark.run(chosen, plots), output);
  }
}
