package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.ProgramDataflowTerm;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A vertex of the dataflow graph: a header field, a constant, or something computed from others.
 */
final class ProgramDataflowVariable {
  private final String name;
  private final DecisionDiagram<ProgramValue> values;
  private final List<ProgramDataflowVariable> operands;
  private final @Nullable ProgramDataflowTerm term;
  private final List<RangeToPrefixEncoder.PrefixRule<Integer>> prefixes;

  /** A header field. Its value is the index, in the list, of the longest prefix that matches. */
  ProgramDataflowVariable(
      PacketField field,
      DecisionDiagram<ProgramValue> values,
      List<RangeToPrefixEncoder.PrefixRule<Integer>> prefixes) {
    this.name = field.toString();
    this.values = values;
    this.operands = List.of();
    this.term = null;
    this.prefixes = prefixes;
  }

  ProgramDataflowVariable(
      String name, ProgramDataflowTerm term, List<ProgramDataflowVariable> operands) {
    this.name = name;
    this.values = term.diagram();
    this.operands = operands;
    this.term = term;
    this.prefixes = List.of();
  }

  String name() {
    return name;
  }

  DecisionDiagram<ProgramValue> values() {
    return values;
  }

  List<ProgramDataflowVariable> operands() {
    return operands;
  }

  Optional<ProgramDataflowTerm> term() {
    return Optional.ofNullable(term);
  }

  boolean isField() {
    return term == null;
  }

  boolean isSelection() {
    return term != null && term.isSelection();
  }

  /** The prefix that a value of a field stands for. */
  RangeToPrefixEncoder.PrefixRule<Integer> prefixOf(ProgramValue value) {
    return prefixes.get((int) ((WholeNumber) value).number());
  }
}
