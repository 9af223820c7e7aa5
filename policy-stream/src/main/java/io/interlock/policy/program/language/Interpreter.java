package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.EvaluationFault;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Text;
import io.interlock.policy.program.language.Value.TruthValue;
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
  private enum ControlFlow {
    NEXT,
    CONTINUE,
    BREAK,
    STOP
  }

  private final Map<String, Value> variables;
  private final Headers packet;
  private final Function<String, String> verdicts;
  private final Set<Middlebox> called = new LinkedHashSet<>();
  private final CompilerWorkBudget budget = new CompilerWorkBudget();
  private Value returned = Constant.DROP;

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
    Value returned =
        run.returned instanceof EvaluationFault fault ? fault.dropOrThrow() : run.returned;
    return new Ruling(List.copyOf(run.called), returned);
  }

  /**
   * Evaluates the assignments outside the function. There is no packet to drop, so even a missing
   * key is an error.
   */
  static Map<String, Value> constants(List<ProgramStatement> assignments) {
    Interpreter run = new Interpreter(Map.of(), new Headers(Map.of()), name -> "");
    run.block(assignments);
    if (run.returned instanceof EvaluationFault fault) {
      throw fault.position().error(fault.cause());
    }
    return run.variables;
  }

  private ControlFlow block(List<ProgramStatement> statements) {
    for (ProgramStatement statement : statements) {
      ControlFlow exit = execute(statement);
      if (exit != ControlFlow.NEXT) {
        return exit;
      }
    }
    return ControlFlow.NEXT;
  }

  private ControlFlow execute(ProgramStatement statement) {
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    if (statement instanceof ProgramStatement.Assign assign) {
      Value value = evaluate(assign.value());
      variables.put(assign.variable(), value);
      return value instanceof EvaluationFault ? stop(value) : ControlFlow.NEXT;
    }
    if (statement instanceof ProgramStatement.If choice) {
      Value condition = evaluate(choice.condition());
      return condition instanceof EvaluationFault
          ? stop(condition)
          : block(condition == TruthValue.TRUE ? choice.ifTrue() : choice.ifFalse());
    }
    if (statement instanceof ProgramStatement.While loop) {
      return repeat(loop.position(), round -> evaluate(loop.condition()), loop.body());
    }
    if (statement instanceof ProgramStatement.For loop) {
      return forEach(loop);
    }
    if (statement instanceof ProgramStatement.Return result) {
      return stop(evaluate(result.value()));
    }
    return statement == ProgramStatement.Jump.BREAK ? ControlFlow.BREAK : ControlFlow.CONTINUE;
  }

  private ControlFlow forEach(ProgramStatement.For loop) {
    Value value = evaluate(loop.items());
    if (!(value instanceof ProgramListValue list)) {
      return stop(value);
    }
    IntFunction<Value> advance =
        round -> {
          if (round == list.items().size()) {
            return TruthValue.FALSE;
          }
          variables.put(loop.variable(), list.items().get(round));
          return TruthValue.TRUE;
        };
    return repeat(loop.position(), advance, loop.body());
  }

  private ControlFlow repeat(
      ProgramSourcePosition loop, IntFunction<Value> continues, List<ProgramStatement> body) {
    for (int round = 0; ; round++) {
      Value condition = continues.apply(round);
      if (condition != TruthValue.TRUE) {
        return condition instanceof EvaluationFault ? stop(condition) : ControlFlow.NEXT;
      }
      if (round == Program.MAX_ROUNDS) {
        throw Program.unbounded(loop);
      }
      budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
      ControlFlow exit = block(body);
      if (exit == ControlFlow.BREAK || exit == ControlFlow.STOP) {
        return exit == ControlFlow.STOP ? ControlFlow.STOP : ControlFlow.NEXT;
      }
    }
  }

  private ControlFlow stop(Value value) {
    returned = value;
    return ControlFlow.STOP;
  }

  private Value evaluate(ProgramExpression expression) {
    if (expression instanceof ProgramExpression.Literal literal) {
      return literal.value();
    }
    if (expression instanceof ProgramExpression.Variable variable) {
      Value value = variables.get(variable.name());
      return value != null ? value : EvaluationFault.unset(variable.position(), variable.name());
    }
    if (expression instanceof ProgramExpression.FieldRead read) {
      return read.field().valueOf(packet.get(read.field()));
    }
    if (expression instanceof ProgramExpression.Conditional choice) {
      Value condition = evaluate(choice.condition());
      return condition instanceof EvaluationFault
          ? condition
          : evaluate(condition == TruthValue.TRUE ? choice.ifTrue() : choice.ifFalse());
    }
    if (expression instanceof ProgramExpression.MiddleboxCall handle) {
      Value value = evaluate(handle.middlebox());
      if (!(value instanceof Middlebox middlebox)) {
        return value;
      }
      called.add(middlebox);
      return new Text(verdicts.apply(middlebox.name()));
    }
    ProgramExpression.OperatorCall apply = (ProgramExpression.OperatorCall) expression;
    List<Value> operands = new ArrayList<>();
    for (ProgramExpression operand : apply.operands()) {
      Value value = evaluate(operand);
      if (value instanceof EvaluationFault) {
        return value;
      }
      operands.add(value);
    }
    budget.workingOn(apply.position());
    return apply.operator().apply(operands, apply.position(), budget);
  }
}
