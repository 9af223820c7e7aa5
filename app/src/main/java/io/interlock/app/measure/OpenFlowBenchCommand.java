package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.ShutdownSignal;
import io.interlock.bench.openflow.OpenFlowInsertBenchmark;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures how fast the bridge inserts flow entries in Open vSwitch. */
@Command(
    name = "openflow",
    description = "Measures acknowledged operations a second, beside ovs-ofctl on the same switch.",
    footer = {"%nExample:", "  interlock bench openflow --operations 20000"})
final class OpenFlowBenchCommand implements Callable<Integer> {
  private static final int MAX_OPERATIONS = 100_000;

  @Mixin private CommandOutput output;

  @Option(
      names = "--operations",
      paramLabel = "N",
      description = "Inserts a round (default: 20000).")
  private int operations = 20_000;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds of each method, after one to warm up (default: 5).")
  private int rounds = 5;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (operations < 1 || operations > MAX_OPERATIONS || rounds < 1) {
      throw new BadInputException(
          "--operations runs from 1 to " + MAX_OPERATIONS + ", and --rounds from 1");
    }
    try (ShutdownSignal stop = new ShutdownSignal()) {
      TerminalReportPrinter.print(
          new OpenFlowInsertBenchmark(operations, rounds).run(stop::isRequested), output);
    }
    return 0;
  }
}
