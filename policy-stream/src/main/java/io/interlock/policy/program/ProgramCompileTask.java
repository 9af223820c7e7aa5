package io.interlock.policy.program;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.network.ProgramCompiler;
import io.interlock.records.NetworkView;
import io.interlock.records.PacketProgram;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.Label;
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.Submission;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.function.Supplier;

/**
 * The background work of compiling a program for one view.
 *
 * @param offset the journal offset that it begins from
 * @param isNew whether to refuse a program that names a switch which the network lacks
 * @param inUse the tags that earlier versions may have left on switches
 */
record ProgramCompileTask(
    long offset, Submission submission, boolean isNew, NetworkView view, List<Label> inUse)
    implements Supplier<ProgramCompiled> {
  @Override
  public ProgramCompiled get() {
    PacketProgram program = submission.getProgram();
    if (program.getText().isEmpty()) {
      CompiledProgram nothing =
          new CompiledProgram(
              List.of(), List.of(), List.of(), List.of(), List.of(), List.of(), List.of(),
              List.of());
      return new ProgramCompiled(offset, submission, nothing, null);
    }
    try {
      ProgramAnalysis analysis =
          ProgramAnalysis.of(ParsedPacketProgram.parse(program.getText().get()));
      ProgramCompiler compiler = new ProgramCompiler(analysis, new Network(view));
      if (isNew) {
        compiler.requireKnownSwitches(program);
      }
      return new ProgramCompiled(
          offset, submission, compiler.compile(program, inUse).program(), null);
    } catch (BadInputException refusal) {
      return new ProgramCompiled(offset, submission, null, refusal.reason());
    }
  }
}
