package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.language.ProgramValue;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One value that a program computes, in static single-assignment form: what it is for every packet,
 * and the terms that it is computed from.
 */
public final class ProgramDataflowTerm {
  /**
   * Where in the program a term is computed.
   *
   * @param guard the condition of the innermost branch, if any
   * @param round the round of the outermost loop, from 1; 0 outside loops
   */
  public record ControlContext(@Nullable ProgramDataflowTerm guard, int round) {
    static final ControlContext TOP = new ControlContext(null, 0);
  }

  private final int number;
  private final DecisionDiagram<ProgramValue> diagram;
  private final List<ProgramDataflowTerm> operands;
  private final boolean selects;
  private final ControlContext context;
  private @Nullable String name;

  ProgramDataflowTerm(
      int number,
      DecisionDiagram<ProgramValue> diagram,
      List<ProgramDataflowTerm> operands,
      boolean selects,
      ControlContext context) {
    this.number = number;
    this.diagram = diagram;
    this.operands = operands;
    this.selects = selects;
    this.context = context;
  }

  /** Greater than the numbers of all terms that it is computed from. */
  public int number() {
    return number;
  }

  public DecisionDiagram<ProgramValue> diagram() {
    return diagram;
  }

  public List<ProgramDataflowTerm> operands() {
    return operands;
  }

  /**
   * Whether the term is a selection: its second operand where the first is true, and otherwise its
   * third.
   */
  public boolean isSelection() {
    return selects;
  }

  public ControlContext context() {
    return context;
  }

  /** The name of the first program variable that was assigned this term, if any. */
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  void nameIfNameless(String variable) {
    name = name == null ? variable : name;
  }
}
