package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.Term;
import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.PrefixCover;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Whole;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A vertex of the dataflow graph: a header field, a constant, or something computed from others.
 */
final class Variable {
  private final String name;
  private final Diagram<Value> values;
  private final List<Variable> operands;
  private final @Nullable Term term;
  private final List<PrefixCover.Cover<Integer>> prefixes;

  /** A header field. Its value is the index, in the list, of the longest prefix that matches. */
  Variable(PacketField field, Diagram<Value> values, List<PrefixCover.Cover<Integer>> prefixes) {
    this.name = field.toString();
    this.values = values;
    this.operands = List.of();
    this.term = null;
    this.prefixes = prefixes;
  }

  Variable(String name, Term term, List<Variable> operands) {
    this.name = name;
    this.values = term.diagram();
    this.operands = operands;
    this.term = term;
    this.prefixes = List.of();
  }

  String name() {
    return name;
  }

  Diagram<Value> values() {
    return values;
  }

  List<Variable> operands() {
    return operands;
  }

  Optional<Term> term() {
    return Optional.ofNullable(term);
  }

  boolean isField() {
    return term == null;
  }

  boolean selects() {
    return term != null && term.selects();
  }

  /** The prefix that a value of a field stands for. */
  PrefixCover.Cover<Integer> prefixOf(Value value) {
    return prefixes.get((int) ((Whole) value).number());
  }
}
