package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ProgramListValue;
import io.interlock.policy.program.language.ProgramSourcePosition;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * The variables of a program while it is executed for all packets at once. Both sides of a branch
 * are run, and each variable that differs between them becomes a selection between the two values.
 */
final class SymbolicExecutionState {
  /**
   * True for packets that have no result yet. Names in parentheses are hidden variables, which no
   * program can use.
   */
  static final String PENDING = "(pending)";

  /** The result for the packets that are no longer pending. */
  static final String RESULT = "(result)";

  /** The list of middleboxes that were called. */
  static final String CALLED = "(called)";

  /** The value of a variable on a branch that did not set it. */
  static final EvaluationFault UNSET =
      EvaluationFault.unset(new ProgramSourcePosition(1, 1), "a variable");

  private static final int MAX_TERMS = 200_000;

  private final Map<String, ProgramValue> constants;
  private final DecisionDiagramFactory<ProgramValue> diagrams;
  private final CompilerWorkBudget budget;
  private final Map<DecisionDiagram<ProgramValue>, ProgramDataflowTerm> leaves = new HashMap<>();
  private final Set<ProgramDataflowTerm> partlyUnset = new HashSet<>();
  private Map<String, ProgramDataflowTerm> variables = new LinkedHashMap<>();
  private DecisionDiagram<ProgramValue> reached;
  private ProgramDataflowTerm.ControlContext context = ProgramDataflowTerm.ControlContext.TOP;
  private int terms;

  SymbolicExecutionState(
      Map<String, ProgramValue> constants,
      DecisionDiagramFactory<ProgramValue> diagrams,
      CompilerWorkBudget budget) {
    this.constants = constants;
    this.diagrams = diagrams;
    this.budget = budget;
    reached = diagrams.leaf(TruthValue.TRUE);
    set(PENDING, constant(TruthValue.TRUE));
    set(RESULT, constant(Constant.DROP));
    set(CALLED, constant(new ProgramListValue(List.of())));
  }

  ProgramDataflowTerm get(String variable) {
    return valueIn(variables, variable);
  }

  void set(String variable, ProgramDataflowTerm value) {
    value.nameIfNameless(variable);
    variables.put(variable, value);
  }

  /** Removes a temporary variable, and returns its term. */
  ProgramDataflowTerm remove(String variable) {
    return Objects.requireNonNull(variables.remove(variable));
  }

  /** Sets a variable without naming the term after it. */
  void setWithoutNaming(String variable, ProgramDataflowTerm value) {
    variables.put(variable, value);
  }

  boolean mayBeUnset(ProgramDataflowTerm term) {
    return partlyUnset.contains(term) || term.diagram().isAlways(UNSET);
  }

  ProgramDataflowTerm constant(ProgramValue value) {
    return derived(diagrams.leaf(value), List.of());
  }

  /**
   * A term computed from others. If it turns out constant, or equal to an operand, the existing
   * term is returned.
   */
  ProgramDataflowTerm derived(
      DecisionDiagram<ProgramValue> diagram, List<ProgramDataflowTerm> operands) {
    return term(diagram, operands, false);
  }

  ProgramDataflowTerm select(
      ProgramDataflowTerm condition, ProgramDataflowTerm ifTrue, ProgramDataflowTerm ifFalse) {
    DecisionDiagram<ProgramValue> chosen =
        diagrams.choose(condition.diagram(), TruthValue.TRUE, ifTrue.diagram(), ifFalse.diagram());
    ProgramDataflowTerm term = term(chosen, List.of(condition, ifTrue, ifFalse), true);
    if (mayBeUnset(ifTrue) || mayBeUnset(ifFalse)) {
      partlyUnset.add(term);
    }
    return term;
  }

  /** True for the packets that reach this point of the program and have no result yet. */
  DecisionDiagram<ProgramValue> livePackets() {
    return where(reached, get(PENDING).diagram(), true);
  }

  boolean isLiveWhere(ProgramDataflowTerm condition) {
    return !where(livePackets(), condition.diagram(), true).isAlways(TruthValue.FALSE);
  }

  /** Ends the run for the pending packets for which the condition is true. */
  void returnWhere(ProgramDataflowTerm condition, ProgramDataflowTerm result) {
    ProgramDataflowTerm pending = get(PENDING);
    set(RESULT, select(pending, select(condition, result, get(RESULT)), get(RESULT)));
    set(PENDING, select(condition, constant(TruthValue.FALSE), pending));
  }

  /**
   * Runs one iteration of a loop. Terms in nested loops are labelled with the iteration of the
   * outermost.
   */
  boolean inRound(int round, BooleanSupplier body) {
    ProgramDataflowTerm.ControlContext outer = context;
    context =
        new ProgramDataflowTerm.ControlContext(
            outer.guard(), outer.round() == 0 ? round + 1 : outer.round());
    boolean result = body.getAsBoolean();
    context = outer;
    return result;
  }

  void branch(ProgramDataflowTerm condition, Runnable ifTrue, Runnable ifFalse) {
    if (condition.diagram().isLeaf()) {
      (condition.diagram().isAlways(TruthValue.TRUE) ? ifTrue : ifFalse).run();
      return;
    }
    DecisionDiagram<ProgramValue> live = livePackets();
    DecisionDiagram<ProgramValue> passing = where(live, condition.diagram(), true);
    if (passing.equals(live) || passing.isAlways(TruthValue.FALSE)) {
      (passing.isAlways(TruthValue.FALSE) ? ifFalse : ifTrue).run();
      return;
    }
    Map<String, ProgramDataflowTerm> left = runSide(condition, passing, ifTrue);
    Map<String, ProgramDataflowTerm> right =
        runSide(condition, where(live, condition.diagram(), false), ifFalse);
    Set<String> names = new LinkedHashSet<>(left.keySet());
    names.addAll(right.keySet());
    for (String name : names) {
      ProgramDataflowTerm one = valueIn(left, name);
      ProgramDataflowTerm other = valueIn(right, name);
      boolean outlivesPacket = name.equals(PENDING) || name.equals(RESULT) || name.equals(CALLED);
      if (one.equals(other) || (!outlivesPacket && hasEnded(left))) {
        setWithoutNaming(name, other);
      } else {
        set(name, !outlivesPacket && hasEnded(right) ? one : select(condition, one, other));
      }
    }
  }

  private Map<String, ProgramDataflowTerm> runSide(
      ProgramDataflowTerm condition, DecisionDiagram<ProgramValue> packets, Runnable block) {
    Map<String, ProgramDataflowTerm> outerVariables = variables;
    DecisionDiagram<ProgramValue> outerReached = reached;
    ProgramDataflowTerm.ControlContext outerContext = context;
    budget.spend((long) CompilerWorkBudget.LOOKUP_STEPS * variables.size());
    Map<String, ProgramDataflowTerm> inner = new LinkedHashMap<>(variables);
    variables = inner;
    reached = packets;
    context = new ProgramDataflowTerm.ControlContext(condition, outerContext.round());
    block.run();
    variables = outerVariables;
    reached = outerReached;
    context = outerContext;
    return inner;
  }

  private boolean hasEnded(Map<String, ProgramDataflowTerm> side) {
    return valueIn(side, PENDING).diagram().isAlways(TruthValue.FALSE);
  }

  private ProgramDataflowTerm valueIn(Map<String, ProgramDataflowTerm> side, String variable) {
    ProgramDataflowTerm term = side.get(variable);
    return term != null ? term : constant(constants.getOrDefault(variable, UNSET));
  }

  private DecisionDiagram<ProgramValue> where(
      DecisionDiagram<ProgramValue> packets,
      DecisionDiagram<ProgramValue> condition,
      boolean holds) {
    DecisionDiagram<ProgramValue> none = diagrams.leaf(TruthValue.FALSE);
    return diagrams.choose(
        condition, TruthValue.TRUE, holds ? packets : none, holds ? none : packets);
  }

  private ProgramDataflowTerm term(
      DecisionDiagram<ProgramValue> diagram, List<ProgramDataflowTerm> operands, boolean selects) {
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    if (diagram.isLeaf() && (operands.isEmpty() || !isTupleOfFields(diagram.value()))) {
      return leaves.computeIfAbsent(
          diagram,
          unused ->
              new ProgramDataflowTerm(
                  terms++, diagram, List.of(), false, ProgramDataflowTerm.ControlContext.TOP));
    }
    for (ProgramDataflowTerm operand : operands) {
      if (operand.diagram().equals(diagram)) {
        return operand;
      }
    }
    if (terms >= MAX_TERMS) {
      throw budget.tooLarge("with its loops unrolled, it has more than " + MAX_TERMS + " steps");
    }
    return new ProgramDataflowTerm(terms++, diagram, List.copyOf(operands), selects, context);
  }

  private static boolean isTupleOfFields(ProgramValue value) {
    return value instanceof ProgramListValue && value.symbolicField() != null;
  }
}
