package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.multicast.MulticastBenchmark;
import io.interlock.schemas.BadInputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures the rules that sharing saves, and what prediction does for handovers. */
@Command(
    name = "multicast",
    description = "Measure rules and handovers for vehicles on a city grid, in virtual time.",
    footer = {"%nExample:", "  interlock bench multicast --subscribers 1000 --side 10"})
final class MulticastBenchCommand implements Runnable {
  @Option(names = "--subscribers", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private int subscribers = 1000;

  @Option(
      names = "--side",
      paramLabel = "N",
      description = "Crossings along one side of the grid. Default: ${DEFAULT-VALUE}.")
  private int side = 10;

  @Option(
      names = "--blocks",
      paramLabel = "N",
      description = "How far each vehicle drives, at 10 s a block. Default: ${DEFAULT-VALUE}.")
  private int blocks = 2;

  @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Mixin private CommandOutput output;

  @Override
  public void run() {
    require("--subscribers", subscribers, 1, 20_000);
    require("--side", side, 3, 26);
    require("--blocks", blocks, 1, 100);
    MulticastBenchmark benchmark = new MulticastBenchmark(subscribers, side, blocks, seed);
    TerminalReportPrinter.print(benchmark.run(output::progress), output);
  }

  private static void require(String flag, int value, int least, int most) {
    if (value < least || value > most) {
      throw new BadInputException(flag + " " + value + " is not from " + least + " to " + most);
    }
  }
}
