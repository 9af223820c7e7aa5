package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Text;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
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
public final class ProgramInterpreter {
  /** How a statement ended. */
  private enum ControlFlow {
    NEXT,
    CONTINUE,
    BREAK,
    STOP
  }

  private final Map<String, ProgramValue> variables;
  private final ProgramPacketHeaders packet;
  private final Function<String, String> verdicts;
  private final Set<Middlebox> called = new LinkedHashSet<>();
  private final CompilerWorkBudget budget = new CompilerWorkBudget();
  private ProgramValue returned = Constant.DROP;

  private ProgramInterpreter(
      Map<String, ProgramValue> constants,
      ProgramPacketHeaders packet,
      Function<String, String> verdicts) {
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
  public static ProgramPacketDecision run(
      ParsedPacketProgram program, ProgramPacketHeaders packet, Function<String, String> verdicts) {
    ProgramInterpreter run = new ProgramInterpreter(program.constants(), packet, verdicts);
    run.block(program.body());
    ProgramValue returned =
        run.returned instanceof EvaluationFault fault ? fault.dropOrThrow() : run.returned;
    return new ProgramPacketDecision(List.copyOf(run.called), returned);
  }

  /**
   * Evaluates the assignments outside the function. There is no packet to drop, so even a missing
   * key is an error.
   */
  static Map<String, ProgramValue> constants(List<ProgramStatement> assignments) {
    ProgramInterpreter run =
        new ProgramInterpreter(Map.of(), new ProgramPacketHeaders(Map.of()), name -> "");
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
      ProgramValue value = evaluate(assign.value());
      variables.put(assign.variable(), value);
      return value instanceof EvaluationFault ? stop(value) : ControlFlow.NEXT;
    }
    if (statement instanceof ProgramStatement.If choice) {
      ProgramValue condition = evaluate(choice.condition());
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
    ProgramValue value = evaluate(loop.items());
    if (!(value instanceof ProgramListValue list)) {
      return stop(value);
    }
    IntFunction<ProgramValue> advance =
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
      ProgramSourcePosition loop,
      IntFunction<ProgramValue> continues,
      List<ProgramStatement> body) {
    for (int round = 0; ; round++) {
      ProgramValue condition = continues.apply(round);
      if (condition != TruthValue.TRUE) {
        return condition instanceof EvaluationFault ? stop(condition) : ControlFlow.NEXT;
      }
      if (round == ParsedPacketProgram.MAX_ROUNDS) {
        throw ParsedPacketProgram.unbounded(loop);
      }
      budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
      ControlFlow exit = block(body);
      if (exit == ControlFlow.BREAK || exit == ControlFlow.STOP) {
        return exit == ControlFlow.STOP ? ControlFlow.STOP : ControlFlow.NEXT;
      }
    }
  }

  private ControlFlow stop(ProgramValue value) {
    returned = value;
    return ControlFlow.STOP;
  }

  private ProgramValue evaluate(ProgramExpression expression) {
    if (expression instanceof ProgramExpression.Literal literal) {
      return literal.value();
    }
    if (expression instanceof ProgramExpression.Variable variable) {
      ProgramValue value = variables.get(variable.name());
      return value != null ? value : EvaluationFault.unset(variable.position(), variable.name());
    }
    if (expression instanceof ProgramExpression.FieldRead read) {
      return read.field().valueOf(packet.get(read.field()));
    }
    if (expression instanceof ProgramExpression.Conditional choice) {
      ProgramValue condition = evaluate(choice.condition());
      return condition instanceof EvaluationFault
          ? condition
          : evaluate(condition == TruthValue.TRUE ? choice.ifTrue() : choice.ifFalse());
    }
    if (expression instanceof ProgramExpression.MiddleboxCall handle) {
      ProgramValue value = evaluate(handle.middlebox());
      if (!(value instanceof Middlebox middlebox)) {
        return value;
      }
      called.add(middlebox);
      return new Text(verdicts.apply(middlebox.name()));
    }
    ProgramExpression.OperatorCall apply = (ProgramExpression.OperatorCall) expression;
    List<ProgramValue> operands = new ArrayList<>();
    for (ProgramExpression operand : apply.operands()) {
      ProgramValue value = evaluate(operand);
      if (value instanceof EvaluationFault) {
        return value;
      }
      operands.add(value);
    }
    budget.workingOn(apply.position());
    return apply.operator().apply(operands, apply.position(), budget);
  }
}
