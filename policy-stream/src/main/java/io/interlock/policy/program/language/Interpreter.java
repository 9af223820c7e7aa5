package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Text;
import io.interlock.policy.program.language.Value.Truth;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;

/**
 * Runs a program on one packet. This defines the language: every compiled form has to behave the
 * same.
 */
public final class Interpreter {
  /** How a statement ended. */
  private enum Exit {
    NEXT,
    CONTINUE,
    BREAK,
    STOP
  }

  private final Map<String, Value> variables;
  private final Headers packet;
  private final Function<String, String> verdicts;
  private final Set<Middlebox> called = new LinkedHashSet<>();
  private final Budget budget = new Budget();
  private Value ending = Constant.DROP;

  private Interpreter(
      Map<String, Value> constants, Headers packet, Function<String, String> verdicts) {
    this.variables = new HashMap<>(constants);
    this.packet = packet;
    this.verdicts = verdicts;
  }

  /**
   * Decides what happens to a packet. A missing key, or reaching the end of the function, drops it.
   *
   * @param verdicts what each middlebox, by name, says of the packet
   * @throws BadInputException if the packet meets an error in the program
   */
  public static Ruling run(Program program, Headers packet, Function<String, String> verdicts) {
    Interpreter run = new Interpreter(program.constants(), packet, verdicts);
    run.block(program.body());
    Value ending = run.ending instanceof Fault fault ? fault.ending() : run.ending;
    return new Ruling(List.copyOf(run.called), ending);
  }

  /**
   * Evaluates the assignments outside the function. There is no packet to drop, so even a missing
   * key is an error.
   */
  static Map<String, Value> constants(List<Statement> assignments) {
    Interpreter run = new Interpreter(Map.of(), new Headers(Map.of()), name -> "");
    run.block(assignments);
    if (run.ending instanceof Fault fault) {
      throw fault.position().error(fault.cause());
    }
    return run.variables;
  }

  private Exit block(List<Statement> statements) {
    for (Statement statement : statements) {
      Exit exit = execute(statement);
      if (exit != Exit.NEXT) {
        return exit;
      }
    }
    return Exit.NEXT;
  }

  private Exit execute(Statement statement) {
    budget.spend(Budget.LOOKUP_STEPS);
    if (statement instanceof Statement.Assign assign) {
      Value value = evaluate(assign.value());
      variables.put(assign.variable(), value);
      return value instanceof Fault ? stop(value) : Exit.NEXT;
    }
    if (statement instanceof Statement.If choice) {
      Value condition = evaluate(choice.condition());
      return condition instanceof Fault
          ? stop(condition)
          : block(condition == Truth.TRUE ? choice.ifTrue() : choice.ifFalse());
    }
    if (statement instanceof Statement.While loop) {
      return repeat(loop.position(), round -> evaluate(loop.condition()), loop.body());
    }
    if (statement instanceof Statement.For loop) {
      return forEach(loop);
    }
    if (statement instanceof Statement.Return result) {
      return stop(evaluate(result.ending()));
    }
    return statement == Statement.Jump.BREAK ? Exit.BREAK : Exit.CONTINUE;
  }

  private Exit forEach(Statement.For loop) {
    Value value = evaluate(loop.items());
    if (!(value instanceof Sequence list)) {
      return stop(value);
    }
    IntFunction<Value> advance =
        round -> {
          if (round == list.items().size()) {
            return Truth.FALSE;
          }
          variables.put(loop.variable(), list.items().get(round));
          return Truth.TRUE;
        };
    return repeat(loop.position(), advance, loop.body());
  }

  private Exit repeat(Position loop, IntFunction<Value> goesOn, List<Statement> body) {
    for (int round = 0; ; round++) {
      Value condition = goesOn.apply(round);
      if (condition != Truth.TRUE) {
        return condition instanceof Fault ? stop(condition) : Exit.NEXT;
      }
      if (round == Program.MAX_ROUNDS) {
        throw Program.unbounded(loop);
      }
      budget.spend(Budget.LOOKUP_STEPS);
      Exit exit = block(body);
      if (exit == Exit.BREAK || exit == Exit.STOP) {
        return exit == Exit.STOP ? Exit.STOP : Exit.NEXT;
      }
    }
  }

  private Exit stop(Value value) {
    ending = value;
    return Exit.STOP;
  }

  private Value evaluate(Expression expression) {
    if (expression instanceof Expression.Literal literal) {
      return literal.value();
    }
    if (expression instanceof Expression.Variable variable) {
      Value value = variables.get(variable.name());
      return value != null ? value : Fault.unset(variable.position(), variable.name());
    }
    if (expression instanceof Expression.Read read) {
      return read.field().valueOf(packet.get(read.field()));
    }
    if (expression instanceof Expression.Choice choice) {
      Value condition = evaluate(choice.condition());
      return condition instanceof Fault
          ? condition
          : evaluate(condition == Truth.TRUE ? choice.ifTrue() : choice.ifFalse());
    }
    if (expression instanceof Expression.Handle handle) {
      Value value = evaluate(handle.middlebox());
      if (!(value instanceof Middlebox middlebox)) {
        return value;
      }
      called.add(middlebox);
      return new Text(verdicts.apply(middlebox.name()));
    }
    Expression.Apply apply = (Expression.Apply) expression;
    List<Value> operands = new ArrayList<>();
    for (Expression operand : apply.operands()) {
      Value value = evaluate(operand);
      if (value instanceof Fault) {
        return value;
      }
      operands.add(value);
    }
    budget.workingOn(apply.position());
    return apply.operator().apply(operands, apply.position(), budget);
  }
}
