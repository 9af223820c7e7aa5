package io.interlock.app.measure;

import picocli.CommandLine.Command;
import picocli.CommandLine.HelpCommand;

/** The parent of the benchmarks. */
@Command(
    name = "bench",
    footer = {"%nExample:", "  interlock bench te"},
    description = "Measures a part of Interlock beside its baseline. Run it on an idle machine.",
    subcommands = {
      LiveBenchCommand.class,
      TeBenchCommand.class,
      UpdateBenchCommand.class,
      IngestBenchCommand.class,
      ControlLoopBenchCommand.class,
      TcamBenchCommand.class,
      OpenFlowBenchCommand.class,
      PolicyBenchCommand.class,
      MulticastBenchCommand.class,
      HelpCommand.class,
    })
public final class BenchCommand {}
