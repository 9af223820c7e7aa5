package io.interlock.policy.program.emulation;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.network.ProgramCompilationResult;
import io.interlock.policy.program.network.ProgramCompiler;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Topology;
import io.interlock.records.program.CompiledProgram;
import io.interlock.schemas.network.Network;
import java.util.List;

/** A program that is compiled for a network outside any deployment. */
public record OfflineCompiledProgram(
    ProgramAnalysis meaning, Network network, ProgramCompilationResult compilation) {

  public static OfflineCompiledProgram compile(PacketProgram request, Topology topology) {
    Network network = new Network(topology);
    ProgramAnalysis analysis =
        ProgramAnalysis.of(ParsedPacketProgram.parse(request.getText().orElseThrow()));
    ProgramCompiler compiler = new ProgramCompiler(analysis, network).requireKnownSwitches(request);
    return new OfflineCompiledProgram(analysis, network, compiler.compile(request, List.of()));
  }

  /** Compiles with no more limits on room than the topology states. */
  public static OfflineCompiledProgram compile(String text, Topology topology) {
    return compile(new PacketProgram(0L, text, List.of(), PlacementGoal.EARLY), topology);
  }

  public CompiledProgram compiled() {
    return compilation.program();
  }
}
