package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Position;
import io.interlock.policy.program.language.Sequence;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Truth;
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
final class Frame {
  /**
   * True for packets that have no result yet. Names in parentheses are hidden variables, which no
   * program can use.
   */
  static final String PENDING = "(pending)";

  /** The result for the packets that are no longer pending. */
  static final String ENDING = "(result)";

  /** The list of middleboxes that were called. */
  static final String CALLED = "(called)";

  /** The value of a variable on a branch that did not set it. */
  static final Fault UNSET = Fault.unset(new Position(1, 1), "a variable");

  private static final int MAX_TERMS = 200_000;

  private final Map<String, Value> constants;
  private final Diagrams<Value> diagrams;
  private final Budget budget;
  private final Map<Diagram<Value>, Term> leaves = new HashMap<>();
  private final Set<Term> partlyUnset = new HashSet<>();
  private Map<String, Term> variables = new LinkedHashMap<>();
  private Diagram<Value> reached;
  private Term.Context context = Term.Context.TOP;
  private int terms;

  Frame(Map<String, Value> constants, Diagrams<Value> diagrams, Budget budget) {
    this.constants = constants;
    this.diagrams = diagrams;
    this.budget = budget;
    reached = diagrams.leaf(Truth.TRUE);
    set(PENDING, constant(Truth.TRUE));
    set(ENDING, constant(Constant.DROP));
    set(CALLED, constant(new Sequence(List.of())));
  }

  Term get(String variable) {
    return valueIn(variables, variable);
  }

  void set(String variable, Term value) {
    value.nameIfNameless(variable);
    variables.put(variable, value);
  }

  /** Removes a temporary variable, and returns its term. */
  Term take(String variable) {
    return Objects.requireNonNull(variables.remove(variable));
  }

  /** Sets a variable without naming the term after it. */
  void hold(String variable, Term value) {
    variables.put(variable, value);
  }

  boolean mayBeUnset(Term term) {
    return partlyUnset.contains(term) || term.diagram().isAlways(UNSET);
  }

  Term constant(Value value) {
    return derived(diagrams.leaf(value), List.of());
  }

  /**
   * A term computed from others. If it turns out constant, or equal to an operand, the existing
   * term is returned.
   */
  Term derived(Diagram<Value> diagram, List<Term> operands) {
    return term(diagram, operands, false);
  }

  Term select(Term condition, Term ifTrue, Term ifFalse) {
    Diagram<Value> chosen =
        diagrams.choose(condition.diagram(), Truth.TRUE, ifTrue.diagram(), ifFalse.diagram());
    Term term = term(chosen, List.of(condition, ifTrue, ifFalse), true);
    if (mayBeUnset(ifTrue) || mayBeUnset(ifFalse)) {
      partlyUnset.add(term);
    }
    return term;
  }

  /** True for the packets that reach this point of the program and have no result yet. */
  Diagram<Value> live() {
    return where(reached, get(PENDING).diagram(), true);
  }

  boolean isLiveWhere(Term condition) {
    return !where(live(), condition.diagram(), true).isAlways(Truth.FALSE);
  }

  /** Ends the run for the pending packets for which the condition is true. */
  void end(Term condition, Term ending) {
    Term pending = get(PENDING);
    set(ENDING, select(pending, select(condition, ending, get(ENDING)), get(ENDING)));
    set(PENDING, select(condition, constant(Truth.FALSE), pending));
  }

  /**
   * Runs one iteration of a loop. Terms in nested loops are labelled with the iteration of the
   * outermost.
   */
  boolean inRound(int round, BooleanSupplier body) {
    Term.Context outer = context;
    context = new Term.Context(outer.guard(), outer.round() == 0 ? round + 1 : outer.round());
    boolean result = body.getAsBoolean();
    context = outer;
    return result;
  }

  void branch(Term condition, Runnable ifTrue, Runnable ifFalse) {
    if (condition.diagram().isLeaf()) {
      (condition.diagram().isAlways(Truth.TRUE) ? ifTrue : ifFalse).run();
      return;
    }
    Diagram<Value> live = live();
    Diagram<Value> passing = where(live, condition.diagram(), true);
    if (passing.equals(live) || passing.isAlways(Truth.FALSE)) {
      (passing.isAlways(Truth.FALSE) ? ifFalse : ifTrue).run();
      return;
    }
    Map<String, Term> left = side(condition, passing, ifTrue);
    Map<String, Term> right = side(condition, where(live, condition.diagram(), false), ifFalse);
    Set<String> names = new LinkedHashSet<>(left.keySet());
    names.addAll(right.keySet());
    for (String name : names) {
      Term one = valueIn(left, name);
      Term other = valueIn(right, name);
      boolean outlivesPacket = name.equals(PENDING) || name.equals(ENDING) || name.equals(CALLED);
      if (one.equals(other) || (!outlivesPacket && hasEnded(left))) {
        hold(name, other);
      } else {
        set(name, !outlivesPacket && hasEnded(right) ? one : select(condition, one, other));
      }
    }
  }

  private Map<String, Term> side(Term condition, Diagram<Value> packets, Runnable block) {
    Map<String, Term> outerVariables = variables;
    Diagram<Value> outerReached = reached;
    Term.Context outerContext = context;
    budget.spend((long) Budget.LOOKUP_STEPS * variables.size());
    Map<String, Term> inner = new LinkedHashMap<>(variables);
    variables = inner;
    reached = packets;
    context = new Term.Context(condition, outerContext.round());
    block.run();
    variables = outerVariables;
    reached = outerReached;
    context = outerContext;
    return inner;
  }

  private boolean hasEnded(Map<String, Term> side) {
    return valueIn(side, PENDING).diagram().isAlways(Truth.FALSE);
  }

  private Term valueIn(Map<String, Term> side, String variable) {
    Term term = side.get(variable);
    return term != null ? term : constant(constants.getOrDefault(variable, UNSET));
  }

  private Diagram<Value> where(Diagram<Value> packets, Diagram<Value> condition, boolean holds) {
    Diagram<Value> none = diagrams.leaf(Truth.FALSE);
    return diagrams.choose(condition, Truth.TRUE, holds ? packets : none, holds ? none : packets);
  }

  private Term term(Diagram<Value> diagram, List<Term> operands, boolean selects) {
    budget.spend(Budget.LOOKUP_STEPS);
    if (diagram.isLeaf() && (operands.isEmpty() || !isTupleOfFields(diagram.value()))) {
      return leaves.computeIfAbsent(
          diagram, unused -> new Term(terms++, diagram, List.of(), false, Term.Context.TOP));
    }
    for (Term operand : operands) {
      if (operand.diagram().equals(diagram)) {
        return operand;
      }
    }
    if (terms >= MAX_TERMS) {
      throw budget.tooLarge("with its loops unrolled, it has more than " + MAX_TERMS + " steps");
    }
    return new Term(terms++, diagram, List.copyOf(operands), selects, context);
  }

  private static boolean isTupleOfFields(Value value) {
    return value instanceof Sequence && value.openField() != null;
  }
}
