package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import java.util.List;

/**
 * The result of analysing a program: what it does with every possible packet.
 *
 * @param result the last term of its dataflow graph, which is the value that it returns
 * @param decisions its decision graph, which tests header fields and then middlebox verdicts
 * @param middleboxes those that it calls, in the order of their levels in the decision graph
 * @param verdicts the verdicts that a middlebox's level can test for; the last stands for all
 *     others
 */
public record ProgramAnalysis(
    ParsedPacketProgram program,
    ProgramDataflowTerm result,
    DecisionDiagram<ProgramPacketDecision> decisions,
    List<Middlebox> middleboxes,
    List<String> verdicts) {

  /** The level of the decision graph that tests the first middlebox's verdict. */
  public static final int VERDICT_LEVEL = PacketField.ALL.size();

  /**
   * Analyses a program.
   *
   * @throws BadInputException if any packet would meet an error or an unbounded loop
   */
  public static ProgramAnalysis of(ParsedPacketProgram program) {
    return new ProgramSymbolicExecutor(program).analyze();
  }

  /** A verdict that the program does not name. */
  public String otherVerdict() {
    return verdicts.get(verdicts.size() - 1);
  }

  /** The number of tests (inner nodes) in the decision graph. */
  public int testCount() {
    return (int) decisions.nodes().stream().filter(node -> !node.isLeaf()).count();
  }
}
