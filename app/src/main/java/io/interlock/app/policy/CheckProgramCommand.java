package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.console.format.PipelineTablesReport;
import io.interlock.console.format.TextTable;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline;
import io.interlock.policy.program.pipeline.PipelineFitCheck;
import io.interlock.policy.program.pipeline.ProgramBranchDataflow;
import io.interlock.policy.program.pipeline.ProgramDataflowGraph;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Tests whether a program fits a fixed pipeline. */
@Command(
    name = "check",
    description = {
      "Checks a program, and whether it fits a switch's fixed pipeline.",
      "Exits 1 if it is not shown to fit."
    },
    footer = {"%nExample:", "  interlock policy check web.policy --pipeline of-dpa.json --rules"})
final class CheckProgramCommand implements Callable<Integer> {
  private static final String CAVEAT =
      "The test is sufficient, not necessary: some other layout of rules may still fit.";

  /** What the program needs to know of one field. */
  private record FieldLoad(String field, int prefixes, double classes, double publishedClasses) {}

  @Parameters(paramLabel = "PROGRAM", description = "The packet program.")
  private Path file;

  @Option(
      names = "--pipeline",
      paramLabel = "FILE",
      description = "The switch's tables, as JSON. Without it, only the program itself is checked.")
  private @Nullable Path pipelineFile;

  @Option(names = "--rules", description = "List every rule too, as --json always does.")
  private boolean listsRules;

  @Mixin private PolicyFileOptions files;
  @Mixin private CommandOutput output;

  @Override
  public Integer call() {
    ProgramAnalysis analysis =
        files.read(
            file, output, (text, notices) -> ProgramAnalysis.of(ParsedPacketProgram.parse(text)));
    if (pipelineFile == null) {
      output.result(
          () -> Map.of("tests", analysis.testCount()),
          out -> out.println("No packet meets an error. Tests: " + analysis.testCount()));
      return ExitCode.OK;
    }
    FixedSwitchPipeline pipeline =
        files.read(pipelineFile, output, (text, notices) -> SwitchPipelineFileReader.read(text));
    ProgramDataflowGraph dataflow = new ProgramDataflowGraph(analysis);
    List<FieldLoad> loads = loadsOf(dataflow.whole());
    PipelineFitCheck.FitResult fit = PipelineFitCheck.of(dataflow, pipeline);
    output.result(() -> json(fit, loads), out -> print(fit, loads, out));
    return fit.fits() ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private static List<FieldLoad> loadsOf(ProgramBranchDataflow whole) {
    return PacketField.ALL.stream()
        .filter(field -> whole.prefixCount(field) > 1)
        .map(
            field ->
                new FieldLoad(
                    field.toString(),
                    whole.prefixCount(field),
                    whole.classBound(List.of(field)),
                    whole.publishedClassBound(List.of(field), PacketField::size)))
        .toList();
  }

  private static Map<String, Object> json(PipelineFitCheck.FitResult fit, List<FieldLoad> loads) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("fits", fit.fits());
    json.put("fields", loads);
    if (fit.fits()) {
      json.put("tables", new PipelineTablesReport(fit.tables(), true).json());
    } else {
      json.put("obstacles", fit.obstacles());
      json.put("caveat", CAVEAT);
    }
    return json;
  }

  private void print(PipelineFitCheck.FitResult fit, List<FieldLoad> loads, PrintWriter out) {
    TextTable fields = new TextTable("Field", "Prefixes", "Classes", "Classes, as published");
    for (FieldLoad load : loads) {
      fields.add(
          load.field(),
          load.prefixes(),
          TextTable.figure(load.classes(), 0),
          TextTable.figure(load.publishedClasses(), 0));
    }
    fields.print(out);
    out.println();
    if (fit.fits()) {
      out.println("It fits.");
      new PipelineTablesReport(fit.tables(), listsRules).print(out);
    } else {
      out.println("It is not shown to fit:");
      fit.obstacles().forEach(obstacle -> out.println("  " + TextTable.printable(obstacle)));
      out.println(CAVEAT);
    }
  }
}
