package io.interlock.policy.program;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.network.ProgramCompilationResult;
import io.interlock.policy.program.network.ProgramCompiler;
import io.interlock.records.LinkLoad;
import io.interlock.records.PacketProgram;
import io.interlock.records.program.Submission;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;

/**
 * What becomes of the program under some drains.
 *
 * @param routesOnDrains the routes that still cross a drain, or else why the program cannot move
 * @param loads what it then reserves
 */
public record ProgramDrainForecast(List<String> routesOnDrains, List<LinkLoad> loads) {
  /** Compiles the program in the rows of the {@link ProgramRolloutHandler} for a network. */
  public static ProgramDrainForecast of(Map<String, SpecificRecord> rows, Network network) {
    CompiledProgramVersions versions = new CompiledProgramVersions(rows);
    PacketProgram program = versions.submission().map(Submission::getProgram).orElse(null);
    if (program == null || program.getText().isEmpty()) {
      return new ProgramDrainForecast(List.of(), List.of());
    }
    try {
      ProgramAnalysis analysis =
          ProgramAnalysis.of(ParsedPacketProgram.parse(program.getText().get()));
      ProgramCompilationResult result =
          new ProgramCompiler(analysis, network).compile(program, versions.tagsInUse());
      return new ProgramDrainForecast(result.routesOnDrains(), result.program().getLoads());
    } catch (BadInputException refusal) {
      return new ProgramDrainForecast(
          List.of("the program, which cannot move: " + refusal.reason()),
          versions.compiled().orElseThrow().getLoads());
    }
  }
}
