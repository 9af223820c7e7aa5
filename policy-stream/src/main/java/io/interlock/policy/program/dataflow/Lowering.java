package io.interlock.policy.program.dataflow;

import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Expression;
import io.interlock.policy.program.language.Operator;
import io.interlock.policy.program.language.Position;
import io.interlock.policy.program.language.Program;
import io.interlock.policy.program.language.Ruling;
import io.interlock.policy.program.language.Sequence;
import io.interlock.policy.program.language.Statement;
import io.interlock.policy.program.language.Table;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Header;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Text;
import io.interlock.policy.program.language.Value.Truth;
import io.interlock.policy.program.language.Value.Whole;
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
final class Lowering {
  /** Limited because each middlebox adds a level to the decision diagrams. */
  private static final int MAX_MIDDLEBOXES = 16;

  /**
   * A hidden variable that is false for packets that skip the rest of this iteration, after {@code
   * continue} or {@code break}.
   */
  private static final String GOING = "(going)";

  /** A hidden variable that is false for packets that have left this loop by {@code break}. */
  private static final String LOOPING = "(looping)";

  private static final String CHOSEN = "(chosen)";

  private final Program program;
  private final Budget budget = new Budget();
  private final Diagrams<Value> diagrams = new Diagrams<>(budget);
  private final Frame frame;
  private final Term always;
  private final Term never;
  private final List<Middlebox> middleboxes = new ArrayList<>();
  private final List<String> verdicts;

  Lowering(Program program) {
    this.program = program;
    frame = new Frame(program.constants(), diagrams, budget);
    always = frame.constant(Truth.TRUE);
    never = frame.constant(Truth.FALSE);
    verdicts = new ArrayList<>(program.words().keySet());
    String other = "(any other verdict)";
    while (program.words().containsKey(other)) {
      other += "'";
    }
    verdicts.add(other);
  }

  Meaning meaning() {
    frame.hold(GOING, always);
    frame.hold(LOOPING, always);
    block(program.body());
    budget.workingOn(null);
    Term raw = frame.get(Frame.ENDING);
    Term ending =
        frame.derived(
            diagrams.map(
                raw.diagram(), value -> value instanceof Fault fault ? fault.ending() : value),
            List.of(raw));
    Diagram<Ruling> rulings =
        new Diagrams<Ruling>(budget)
            .combine(
                List.of(frame.get(Frame.CALLED).diagram(), ending.diagram()),
                values ->
                    new Ruling(
                        Table.partsOf(values.get(0)).stream().map(Middlebox.class::cast).toList(),
                        values.get(1)));
    return new Meaning(program, ending, rulings, List.copyOf(middleboxes), List.copyOf(verdicts));
  }

  private void block(List<Statement> statements) {
    for (Statement statement : statements) {
      if (frame.get(Frame.PENDING).equals(never)) {
        return;
      }
      if (frame.get(GOING).equals(always)) {
        execute(statement);
      } else {
        frame.branch(frame.get(GOING), () -> execute(statement), () -> {});
      }
    }
  }

  private void execute(Statement statement) {
    budget.spend(Budget.LOOKUP_STEPS);
    if (statement instanceof Statement.Assign assign) {
      frame.set(assign.variable(), evaluate(assign.value()));
    } else if (statement instanceof Statement.If choice) {
      frame.branch(
          evaluate(choice.condition()),
          () -> block(choice.ifTrue()),
          () -> block(choice.ifFalse()));
    } else if (statement instanceof Statement.While loop) {
      repeat(loop.position(), round -> evaluate(loop.condition()), round -> block(loop.body()));
    } else if (statement instanceof Statement.For loop) {
      forEach(loop);
    } else if (statement instanceof Statement.Return result) {
      frame.end(always, evaluate(result.ending()));
    } else {
      frame.hold(GOING, never);
      if (statement == Statement.Jump.BREAK) {
        frame.hold(LOOPING, never);
      }
    }
  }

  private void forEach(Statement.For loop) {
    Position position = loop.position();
    Term items = evaluate(loop.items());
    Term length = apply(position, Operator.LENGTH, List.of(items));
    IntFunction<Term> index = round -> frame.constant(new Whole(round));
    repeat(
        position,
        round -> apply(position, Operator.LESS, List.of(index.apply(round), length)),
        round -> {
          frame.set(
              loop.variable(), apply(position, Operator.INDEX, List.of(items, index.apply(round))));
          block(loop.body());
        });
  }

  /**
   * Unrolls a loop. A packet that has left it changes no more variables, so the condition stays
   * false for that packet.
   */
  private void repeat(Position loop, IntFunction<Term> condition, IntConsumer body) {
    boolean ran = true;
    for (int count = 0; ran; count++) {
      int round = count;
      budget.workingOn(loop);
      ran =
          frame.inRound(
              round,
              () -> {
                Term goesOn = choice(frame.get(LOOPING), () -> condition.apply(round), () -> never);
                return frame.isLiveWhere(goesOn) && runRound(loop, round, goesOn, body);
              });
    }
    frame.hold(LOOPING, always);
  }

  private boolean runRound(Position loop, int round, Term goesOn, IntConsumer body) {
    if (round == Program.MAX_ROUNDS) {
      throw Program.unbounded(loop);
    }
    frame.branch(
        goesOn,
        () -> {
          frame.hold(LOOPING, always);
          body.accept(round);
          frame.hold(GOING, always);
        },
        () -> {});
    return true;
  }

  private Term evaluate(Expression expression) {
    if (expression instanceof Expression.Literal literal) {
      return frame.constant(literal.value());
    }
    if (expression instanceof Expression.Variable variable) {
      return read(variable);
    }
    if (expression instanceof Expression.Read read) {
      return frame.constant(new Header(read.field()));
    }
    if (expression instanceof Expression.Choice choice) {
      return choice(
          evaluate(choice.condition()),
          () -> evaluate(choice.ifTrue()),
          () -> evaluate(choice.ifFalse()));
    }
    if (expression instanceof Expression.Handle handle) {
      return handle(handle.position(), evaluate(handle.middlebox()));
    }
    Expression.Apply apply = (Expression.Apply) expression;
    List<Term> operands = new ArrayList<>();
    for (Expression operand : apply.operands()) {
      operands.add(evaluate(operand));
    }
    return apply(apply.position(), apply.operator(), operands);
  }

  private Term choice(Term condition, Supplier<Term> ifTrue, Supplier<Term> ifFalse) {
    frame.branch(
        condition, () -> frame.hold(CHOSEN, ifTrue.get()), () -> frame.hold(CHOSEN, ifFalse.get()));
    return frame.take(CHOSEN);
  }

  private Term read(Expression.Variable variable) {
    Term term = frame.get(variable.name());
    if (!frame.mayBeUnset(term)) {
      return term;
    }
    Fault unset = Fault.unset(variable.position(), variable.name());
    Diagram<Value> checked =
        diagrams.map(term.diagram(), value -> value.equals(Frame.UNSET) ? unset : value);
    return endAtFaults(frame.derived(checked, List.of(term)));
  }

  private Term apply(Position position, Operator operator, List<Term> operands) {
    budget.workingOn(position);
    Lifting lifting = new Lifting(operator, position, frame, diagrams, budget);
    Diagram<Value> result =
        diagrams.expand(operands.stream().map(Term::diagram).toList(), lifting::resultFor);
    Term term = frame.derived(result, operands);
    return lifting.hasFaulted() ? endAtFaults(term) : term;
  }

  /** Ends the run for the packets for which the term is a fault, and returns the term. */
  private Term endAtFaults(Term term) {
    Diagram<Value> faulty = diagrams.map(term.diagram(), value -> Truth.of(value instanceof Fault));
    Term condition = frame.derived(faulty, List.of(term));
    if (frame.isLiveWhere(condition)) {
      Diagram<Value> faults =
          diagrams.map(term.diagram(), value -> value instanceof Fault ? value : Constant.DROP);
      frame.end(condition, frame.derived(faults, List.of(term)));
    }
    return term;
  }

  private Term handle(Position position, Term middlebox) {
    budget.workingOn(position);
    Term called = frame.get(Frame.CALLED);
    Diagram<Value> longer =
        diagrams.combine(
            List.of(called.diagram(), middlebox.diagram()),
            values -> withCall(values.get(0), values.get(1)));
    Term after = frame.derived(longer, List.of(called, middlebox));
    frame.set(Frame.CALLED, frame.select(frame.get(Frame.PENDING), after, called));
    Diagram<Value> verdict =
        diagrams.expand(
            List.of(middlebox.diagram()),
            values ->
                values.get(0) instanceof Middlebox box
                    ? verdictOf(position, box)
                    : diagrams.leaf(values.get(0)));
    return frame.derived(verdict, List.of(middlebox));
  }

  private static Value withCall(Value called, Value middlebox) {
    List<Value> calls = new ArrayList<>(Table.partsOf(called));
    if (middlebox instanceof Middlebox && !calls.contains(middlebox)) {
      calls.add(middlebox);
    }
    return new Sequence(calls);
  }

  private Diagram<Value> verdictOf(Position position, Middlebox middlebox) {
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
        Meaning.VERDICT_LEVEL + middleboxes.indexOf(middlebox),
        LongStream.range(0, verdicts.size()).toArray(),
        verdicts.stream().map(word -> diagrams.leaf(new Text(word))).toList());
  }
}
