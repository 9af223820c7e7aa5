package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.language.ProgramExpression;
import io.interlock.policy.program.language.ProgramExpressionOperator;
import io.interlock.policy.program.language.ProgramListValue;
import io.interlock.policy.program.language.ProgramLookupTable;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramSourcePosition;
import io.interlock.policy.program.language.ProgramStatement;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.SymbolicField;
import io.interlock.policy.program.language.ProgramValue.Text;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * Executes a program symbolically: puts it into single-assignment form, and computes each variable
 * for all packets at once. A loop is unrolled until no packet is still in it.
 */
final class ProgramSymbolicExecutor {
  /** Limited because each middlebox adds a level to the decision diagrams. */
  private static final int MAX_MIDDLEBOXES = 16;

  /**
   * A hidden variable that is false for packets that skip the rest of this iteration, after {@code
   * continue} or {@code break}.
   */
  private static final String IN_ITERATION = "(going)";

  /** A hidden variable that is false for packets that have left this loop by {@code break}. */
  private static final String IN_LOOP = "(looping)";

  private static final String CHOSEN = "(chosen)";

  private final ParsedPacketProgram program;
  private final CompilerWorkBudget budget = new CompilerWorkBudget();
  private final DecisionDiagramFactory<ProgramValue> diagrams =
      new DecisionDiagramFactory<>(budget);
  private final SymbolicExecutionState state;
  private final ProgramDataflowTerm always;
  private final ProgramDataflowTerm never;
  private final List<Middlebox> middleboxes = new ArrayList<>();
  private final List<String> verdicts;

  ProgramSymbolicExecutor(ParsedPacketProgram program) {
    this.program = program;
    state = new SymbolicExecutionState(program.constants(), diagrams, budget);
    always = state.constant(TruthValue.TRUE);
    never = state.constant(TruthValue.FALSE);
    verdicts = new ArrayList<>(program.strings().keySet());
    String other = "(any other verdict)";
    while (program.strings().containsKey(other)) {
      other += "'";
    }
    verdicts.add(other);
  }

  ProgramAnalysis analyze() {
    state.setWithoutNaming(IN_ITERATION, always);
    state.setWithoutNaming(IN_LOOP, always);
    block(program.body());
    budget.workingOn(null);
    ProgramDataflowTerm raw = state.get(SymbolicExecutionState.RESULT);
    ProgramDataflowTerm result =
        state.derived(
            diagrams.map(
                raw.diagram(),
                value -> value instanceof EvaluationFault fault ? fault.dropOrThrow() : value),
            List.of(raw));
    DecisionDiagram<ProgramPacketDecision> decisions =
        new DecisionDiagramFactory<ProgramPacketDecision>(budget)
            .combine(
                List.of(state.get(SymbolicExecutionState.CALLED).diagram(), result.diagram()),
                values ->
                    new ProgramPacketDecision(
                        ProgramLookupTable.partsOf(values.get(0)).stream()
                            .map(Middlebox.class::cast)
                            .toList(),
                        values.get(1)));
    return new ProgramAnalysis(
        program, result, decisions, List.copyOf(middleboxes), List.copyOf(verdicts));
  }

  private void block(List<ProgramStatement> statements) {
    for (ProgramStatement statement : statements) {
      if (state.get(SymbolicExecutionState.PENDING).equals(never)) {
        return;
      }
      if (state.get(IN_ITERATION).equals(always)) {
        execute(statement);
      } else {
        state.branch(state.get(IN_ITERATION), () -> execute(statement), () -> {});
      }
    }
  }

  private void execute(ProgramStatement statement) {
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    if (statement instanceof ProgramStatement.Assign assign) {
      state.set(assign.variable(), evaluate(assign.value()));
    } else if (statement instanceof ProgramStatement.If choice) {
      state.branch(
          evaluate(choice.condition()),
          () -> block(choice.ifTrue()),
          () -> block(choice.ifFalse()));
    } else if (statement instanceof ProgramStatement.While loop) {
      repeat(loop.position(), round -> evaluate(loop.condition()), round -> block(loop.body()));
    } else if (statement instanceof ProgramStatement.For loop) {
      forEach(loop);
    } else if (statement instanceof ProgramStatement.Return result) {
      state.returnWhere(always, evaluate(result.value()));
    } else {
      state.setWithoutNaming(IN_ITERATION, never);
      if (statement == ProgramStatement.Jump.BREAK) {
        state.setWithoutNaming(IN_LOOP, never);
      }
    }
  }

  private void forEach(ProgramStatement.For loop) {
    ProgramSourcePosition position = loop.position();
    ProgramDataflowTerm items = evaluate(loop.items());
    ProgramDataflowTerm length = apply(position, ProgramExpressionOperator.LENGTH, List.of(items));
    IntFunction<ProgramDataflowTerm> index = round -> state.constant(new WholeNumber(round));
    repeat(
        position,
        round ->
            apply(position, ProgramExpressionOperator.LESS, List.of(index.apply(round), length)),
        round -> {
          state.set(
              loop.variable(),
              apply(position, ProgramExpressionOperator.INDEX, List.of(items, index.apply(round))));
          block(loop.body());
        });
  }

  /**
   * Unrolls a loop. A packet that has left it changes no more variables, so the condition stays
   * false for that packet.
   */
  private void repeat(
      ProgramSourcePosition loop, IntFunction<ProgramDataflowTerm> condition, IntConsumer body) {
    boolean ran = true;
    for (int count = 0; ran; count++) {
      int round = count;
      budget.workingOn(loop);
      ran =
          state.inRound(
              round,
              () -> {
                ProgramDataflowTerm continues =
                    choice(state.get(IN_LOOP), () -> condition.apply(round), () -> never);
                return state.isLiveWhere(continues) && runRound(loop, round, continues, body);
              });
    }
    state.setWithoutNaming(IN_LOOP, always);
  }

  private boolean runRound(
      ProgramSourcePosition loop, int round, ProgramDataflowTerm continues, IntConsumer body) {
    if (round == ParsedPacketProgram.MAX_ROUNDS) {
      throw ParsedPacketProgram.unbounded(loop);
    }
    state.branch(
        continues,
        () -> {
          state.setWithoutNaming(IN_LOOP, always);
          body.accept(round);
          state.setWithoutNaming(IN_ITERATION, always);
        },
        () -> {});
    return true;
  }

  private ProgramDataflowTerm evaluate(ProgramExpression expression) {
    if (expression instanceof ProgramExpression.Literal literal) {
      return state.constant(literal.value());
    }
    if (expression instanceof ProgramExpression.Variable variable) {
      return read(variable);
    }
    if (expression instanceof ProgramExpression.FieldRead read) {
      return state.constant(new SymbolicField(read.field()));
    }
    if (expression instanceof ProgramExpression.Conditional choice) {
      return choice(
          evaluate(choice.condition()),
          () -> evaluate(choice.ifTrue()),
          () -> evaluate(choice.ifFalse()));
    }
    if (expression instanceof ProgramExpression.MiddleboxCall handle) {
      return callMiddlebox(handle.position(), evaluate(handle.middlebox()));
    }
    ProgramExpression.OperatorCall apply = (ProgramExpression.OperatorCall) expression;
    List<ProgramDataflowTerm> operands = new ArrayList<>();
    for (ProgramExpression operand : apply.operands()) {
      operands.add(evaluate(operand));
    }
    return apply(apply.position(), apply.operator(), operands);
  }

  private ProgramDataflowTerm choice(
      ProgramDataflowTerm condition,
      Supplier<ProgramDataflowTerm> ifTrue,
      Supplier<ProgramDataflowTerm> ifFalse) {
    state.branch(
        condition,
        () -> state.setWithoutNaming(CHOSEN, ifTrue.get()),
        () -> state.setWithoutNaming(CHOSEN, ifFalse.get()));
    return state.remove(CHOSEN);
  }

  private ProgramDataflowTerm read(ProgramExpression.Variable variable) {
    ProgramDataflowTerm term = state.get(variable.name());
    if (!state.mayBeUnset(term)) {
      return term;
    }
    EvaluationFault unset = EvaluationFault.unset(variable.position(), variable.name());
    DecisionDiagram<ProgramValue> checked =
        diagrams.map(
            term.diagram(), value -> value.equals(SymbolicExecutionState.UNSET) ? unset : value);
    return endAtFaults(state.derived(checked, List.of(term)));
  }

  private ProgramDataflowTerm apply(
      ProgramSourcePosition position,
      ProgramExpressionOperator operator,
      List<ProgramDataflowTerm> operands) {
    budget.workingOn(position);
    SymbolicOperatorEvaluator evaluator =
        new SymbolicOperatorEvaluator(operator, position, state, diagrams, budget);
    DecisionDiagram<ProgramValue> result =
        diagrams.expand(
            operands.stream().map(ProgramDataflowTerm::diagram).toList(), evaluator::resultFor);
    ProgramDataflowTerm term = state.derived(result, operands);
    return evaluator.hasFaulted() ? endAtFaults(term) : term;
  }

  /** Ends the run for the packets for which the term is a fault, and returns the term. */
  private ProgramDataflowTerm endAtFaults(ProgramDataflowTerm term) {
    DecisionDiagram<ProgramValue> faulty =
        diagrams.map(term.diagram(), value -> TruthValue.of(value instanceof EvaluationFault));
    ProgramDataflowTerm condition = state.derived(faulty, List.of(term));
    if (state.isLiveWhere(condition)) {
      DecisionDiagram<ProgramValue> faults =
          diagrams.map(
              term.diagram(), value -> value instanceof EvaluationFault ? value : Constant.DROP);
      state.returnWhere(condition, state.derived(faults, List.of(term)));
    }
    return term;
  }

  private ProgramDataflowTerm callMiddlebox(
      ProgramSourcePosition position, ProgramDataflowTerm middlebox) {
    budget.workingOn(position);
    ProgramDataflowTerm called = state.get(SymbolicExecutionState.CALLED);
    DecisionDiagram<ProgramValue> longer =
        diagrams.combine(
            List.of(called.diagram(), middlebox.diagram()),
            values -> withCall(values.get(0), values.get(1)));
    ProgramDataflowTerm after = state.derived(longer, List.of(called, middlebox));
    state.set(
        SymbolicExecutionState.CALLED,
        state.select(state.get(SymbolicExecutionState.PENDING), after, called));
    DecisionDiagram<ProgramValue> verdict =
        diagrams.expand(
            List.of(middlebox.diagram()),
            values ->
                values.get(0) instanceof Middlebox box
                    ? verdictOf(position, box)
                    : diagrams.leaf(values.get(0)));
    return state.derived(verdict, List.of(middlebox));
  }

  private static ProgramValue withCall(ProgramValue called, ProgramValue middlebox) {
    List<ProgramValue> calls = new ArrayList<>(ProgramLookupTable.partsOf(called));
    if (middlebox instanceof Middlebox && !calls.contains(middlebox)) {
      calls.add(middlebox);
    }
    return new ProgramListValue(calls);
  }

  private DecisionDiagram<ProgramValue> verdictOf(
      ProgramSourcePosition position, Middlebox middlebox) {
    if (!middleboxes.contains(middlebox)) {
      if (middleboxes.stream().anyMatch(known -> known.name().equals(middlebox.name()))) {
        throw position.error(middlebox.name() + " is declared both stateless and stateful");
      }
      if (middleboxes.size() == MAX_MIDDLEBOXES) {
        throw budget.tooLarge("it calls more than " + MAX_MIDDLEBOXES + " middleboxes");
      }
      middleboxes.add(middlebox);
    }
    return diagrams.branch(
        ProgramAnalysis.VERDICT_LEVEL + middleboxes.indexOf(middlebox),
        LongStream.range(0, verdicts.size()).toArray(),
        verdicts.stream().map(word -> diagrams.leaf(new Text(word))).toList());
  }
}
