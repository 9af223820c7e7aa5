package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.controlloop.ControlLoopBenchmark;
import io.interlock.bench.report.BenchmarkReport;
import io.interlock.schemas.BadInputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures what Kafka adds between an acknowledgement and the next operation. */
@Command(
    name = "loop",
    description =
        "Times the loop from acknowledgement to next operation, beside plain Kafka clients.",
    footer = {"%nExample:", "  interlock bench loop"})
final class ControlLoopBenchCommand implements Runnable {
  @Mixin private CommandOutput output;

  @Option(
      names = "--steps",
      paramLabel = "N",
      description = "Operations in a chain (default: 1500).")
  private int steps = 1500;

  @Option(
      names = "--operations",
      paramLabel = "N",
      description = "Operations in a flood (default: 100000).")
  private int operations = 100_000;

  @Option(
      names = "--changes",
      paramLabel = "N",
      description = "Live changes of routes (default: 7).")
  private int changes = 7;

  @Option(
      names = "--warm-ups",
      paramLabel = "N",
      description = "Unmeasured rounds first (default: 2).")
  private int warmUps = 2;

  @Override
  public void run() {
    if (steps < 2
        || operations < 2
        || Math.max(steps, operations) > 1_000_000
        || changes < 1
        || warmUps < 0) {
      throw new BadInputException(
          "--steps and --operations are from 2 to 1000000, --changes from 1, and --warm-ups from 0");
    }
    ControlLoopBenchmark benchmark = new ControlLoopBenchmark(steps, operations, changes, warmUps);
    BenchmarkReport report;
    try (EmbeddedBenchmarkBroker broker = new EmbeddedBenchmarkBroker()) {
      report = benchmark.run(broker, output::progress);
    }
    TerminalReportPrinter.print(report, output);
  }
}
