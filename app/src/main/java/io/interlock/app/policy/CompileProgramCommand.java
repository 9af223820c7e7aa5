package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.PipelineTablesReport;
import io.interlock.console.format.ProgramPlacementReport;
import io.interlock.console.format.TextTable;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline;
import io.interlock.policy.program.pipeline.MergedTablePipeline;
import io.interlock.policy.program.pipeline.ProgramDataflowGraph;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Compiles a program for a network, or for one switch whose tables can take any shape. */
@Command(
    name = "compile",
    description = "Compiles a program for a network, or merges it into few tables of one switch.",
    footer = {
      "%nExamples:",
      "  interlock policy compile web.policy --topology net.json --room a=4",
      "  interlock policy compile least-loaded.policy --tables 3 --rules"
    })
final class CompileProgramCommand implements Runnable {
  @Parameters(paramLabel = "PROGRAM", description = "The packet program.")
  private Path file;

  @Option(
      names = "--tables",
      paramLabel = "K",
      description = "In place of --topology: use at most K tables of one switch, and fewest rules.")
  private @Nullable Integer tables;

  @Option(names = "--rules", description = "List every rule too.")
  private boolean listsRules;

  @Mixin private TopologyFileOptions topology;
  @Mixin private RulePlacementOptions placement;
  @Mixin private CommandOutput output;

  @Override
  public void run() {
    if (topology.isGiven() == (tables != null)) {
      throw new BadInputException("give either --topology FILE or --tables K");
    }
    if (tables == null) {
      ProgramPlacementReport report =
          new ProgramPlacementReport(placement.compile(file, topology, output), listsRules);
      output.result(report::json, report::print);
    } else {
      merge(tables);
    }
  }

  private void merge(int most) {
    if (most < 1 || most > FixedSwitchPipeline.MAX_TABLES) {
      throw new BadInputException("--tables is from 1 to " + FixedSwitchPipeline.MAX_TABLES);
    }
    MergedTablePipeline merged =
        topology
            .files(output)
            .text(
                file,
                List.of(),
                text ->
                    MergedTablePipeline.of(
                        new ProgramDataflowGraph(
                            ProgramAnalysis.of(ParsedPacketProgram.parse(text))),
                        most));
    if (!merged.exhaustive()) {
      output.notice("the search was cut short, so a design with fewer rules may exist");
    }
    PipelineTablesReport contents = new PipelineTablesReport(merged.tables(), listsRules);
    output.result(
        () -> {
          Map<String, Object> json = new LinkedHashMap<>();
          json.put("ruleBound", merged.rules());
          json.put("singleTableRuleBound", merged.singleTableRules());
          json.put("exhaustive", merged.exhaustive());
          json.put("tables", contents.json());
          return json;
        },
        out -> {
          contents.print(out);
          out.printf(
              "With a rule for every combination of inputs: %s, against %s in a single table.%n",
              TextTable.figure(merged.rules(), 0), TextTable.figure(merged.singleTableRules(), 0));
        });
  }
}
