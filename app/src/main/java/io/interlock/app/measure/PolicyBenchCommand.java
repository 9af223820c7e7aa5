package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.policy.PolicyCompilerBenchmark;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures the compiler of packet programs. */
@Command(
    name = "policy",
    description = "Measures loops, placement and shared verdicts, beside the thesis's figures.",
    footer = "%nExample:%n  interlock bench policy --seeds 11 --plot search.svg")
final class PolicyBenchCommand implements Runnable {
  private static final int MAX_SEEDS = 1000;

  @Option(
      names = "--seeds",
      paramLabel = "N",
      description = "Random loops and networks for each figure. Default: 11.")
  private int seeds = 11;

  @Option(
      names = "--plot",
      paramLabel = "FILE",
      description = "Draw search time against rounds, as SVG.")
  private @Nullable Path plot;

  @Mixin private CommandOutput output;

  @Override
  public void run() {
    if (seeds < 1 || seeds > MAX_SEEDS) {
      throw new BadInputException("--seeds is from 1 to " + MAX_SEEDS);
    }
    TerminalReportPrinter.print(PolicyCompilerBenchmark.run(seeds, plot), output);
  }
}
