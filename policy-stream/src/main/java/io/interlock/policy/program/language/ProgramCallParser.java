package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.antlr.v4.runtime.Token;

/** Parses calls of the built-in functions and methods. */
final class ProgramCallParser {
  /**
   * The parameters of a built-in function or method. Those after the required ones are optional.
   */
  private record Signature(
      ProgramExpressionOperator operator, int required, List<String> parameters) {
    Signature(ProgramExpressionOperator operator, int required, String... parameters) {
      this(operator, required, List.of(parameters));
    }
  }

  private static final Map<String, Signature> FUNCTIONS =
      Map.of(
          "opt", new Signature(ProgramExpressionOperator.OPT, 1, "stops", "rate"),
          "any", new Signature(ProgramExpressionOperator.ANY, 1, "stops", "rate"),
          "middlebox", new Signature(ProgramExpressionOperator.MIDDLEBOX, 2, "name", "property"),
          "Forward", new Signature(ProgramExpressionOperator.FORWARD, 1, "port"),
          "len", new Signature(ProgramExpressionOperator.LENGTH, 1, "collection"),
          "range", new Signature(ProgramExpressionOperator.RANGE, 1, "start", "stop", "step"),
          "set", new Signature(ProgramExpressionOperator.SET, 0),
          "min", new Signature(ProgramExpressionOperator.MIN, 2, "a", "b"),
          "max", new Signature(ProgramExpressionOperator.MAX, 2, "a", "b"));

  private static final Map<String, Signature> METHODS =
      Map.of(
          "get", new Signature(ProgramExpressionOperator.GET, 1, "key", "default"),
          "keys", new Signature(ProgramExpressionOperator.ITEMS, 0),
          "values", new Signature(ProgramExpressionOperator.VALUES, 0),
          "items", new Signature(ProgramExpressionOperator.PAIRS, 0));

  private final ProgramParserScope scope;
  private final ProgramExpressionParser expressions;

  ProgramCallParser(ProgramParserScope scope, ProgramExpressionParser expressions) {
    this.scope = scope;
    this.expressions = expressions;
  }

  boolean isPacket(PolicyParser.ExprContext expression) {
    return expression instanceof PolicyParser.NameContext name
        && name.arguments() == null
        && scope.isPacket(name.getText());
  }

  ProgramExpression function(Token name, PolicyParser.ArgumentsContext arguments) {
    Signature signature = FUNCTIONS.get(name.getText());
    if (signature != null) {
      return call(name, signature, new ArrayList<>(), arguments);
    }
    if (name.getText().equals("Drop") && arguments.argument().isEmpty()) {
      return new ProgramExpression.Literal(Constant.DROP);
    }
    throw ProgramSyntaxParser.positionOf(name)
        .error(
            scope.isDeclared(name.getText())
                ? "look a key up with square brackets, as in " + name.getText() + "[key]"
                : "there is no function " + name.getText() + "; there are " + namesOf(FUNCTIONS));
  }

  ProgramExpression method(
      PolicyParser.ExprContext receiver, Token name, PolicyParser.ArgumentsContext arguments) {
    if (name.getText().equals("handle")) {
      if (arguments.argument().size() != 1 || !isPacket(arguments.argument(0).expr())) {
        throw ProgramSyntaxParser.positionOf(name)
            .error("handle takes the packet, and nothing else");
      }
      return new ProgramExpression.MiddleboxCall(
          ProgramSyntaxParser.positionOf(name),
          expressions.checked(ProgramExpressionOperator.REQUIRE_MIDDLEBOX, receiver));
    }
    Signature signature = METHODS.get(name.getText());
    if (signature == null) {
      throw ProgramSyntaxParser.positionOf(name)
          .error(
              "there is no method " + name.getText() + "; there are handle, " + namesOf(METHODS));
    }
    return call(name, signature, new ArrayList<>(List.of(expressions.read(receiver))), arguments);
  }

  private ProgramExpression call(
      Token name,
      Signature signature,
      List<ProgramExpression> operands,
      PolicyParser.ArgumentsContext arguments) {
    List<PolicyParser.ArgumentContext> given = arguments.argument();
    List<String> parameters = signature.parameters();
    boolean fits = given.size() >= signature.required() && given.size() <= parameters.size();
    for (int place = 0; fits && place < given.size(); place++) {
      PolicyParser.ArgumentContext argument = given.get(place);
      fits = argument.NAME() == null || argument.NAME().getText().equals(parameters.get(place));
      operands.add(expressions.read(argument.expr()));
    }
    if (!fits) {
      throw ProgramSyntaxParser.positionOf(name)
          .error("expected " + name.getText() + "(" + String.join(", ", parameters) + ")");
    }
    ProgramExpressionOperator operator = signature.operator();
    if (given.size() < parameters.size() && operator != ProgramExpressionOperator.RANGE) {
      operands.add(
          new ProgramExpression.Literal(
              operator == ProgramExpressionOperator.GET ? Constant.NONE : new WholeNumber(0)));
    }
    return new ProgramExpression.OperatorCall(
        ProgramSyntaxParser.positionOf(name), operator, operands);
  }

  private static String namesOf(Map<String, Signature> builtIns) {
    return String.join(", ", new TreeSet<>(builtIns.keySet()));
  }
}
