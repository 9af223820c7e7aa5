package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Whole;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.antlr.v4.runtime.Token;

/** Parses calls of the built-in functions and methods. */
final class CallReader {
  /**
   * The parameters of a built-in function or method. Those after the required ones are optional.
   */
  private record Signature(Operator operator, int required, List<String> parameters) {
    Signature(Operator operator, int required, String... parameters) {
      this(operator, required, List.of(parameters));
    }
  }

  private static final Map<String, Signature> FUNCTIONS =
      Map.of(
          "opt", new Signature(Operator.OPT, 1, "stops", "rate"),
          "any", new Signature(Operator.ANY, 1, "stops", "rate"),
          "middlebox", new Signature(Operator.MIDDLEBOX, 2, "name", "property"),
          "Forward", new Signature(Operator.FORWARD, 1, "port"),
          "len", new Signature(Operator.LENGTH, 1, "collection"),
          "range", new Signature(Operator.RANGE, 1, "start", "stop", "step"),
          "set", new Signature(Operator.SET, 0),
          "min", new Signature(Operator.MIN, 2, "a", "b"),
          "max", new Signature(Operator.MAX, 2, "a", "b"));

  private static final Map<String, Signature> METHODS =
      Map.of(
          "get", new Signature(Operator.GET, 1, "key", "default"),
          "keys", new Signature(Operator.ITEMS, 0),
          "values", new Signature(Operator.VALUES, 0),
          "items", new Signature(Operator.PAIRS, 0));

  private final Scope scope;
  private final ExpressionReader expressions;

  CallReader(Scope scope, ExpressionReader expressions) {
    this.scope = scope;
    this.expressions = expressions;
  }

  boolean isPacket(PolicyParser.ExprContext expression) {
    return expression instanceof PolicyParser.NameContext name
        && name.arguments() == null
        && scope.isPacket(name.getText());
  }

  Expression function(Token name, PolicyParser.ArgumentsContext arguments) {
    Signature signature = FUNCTIONS.get(name.getText());
    if (signature != null) {
      return call(name, signature, new ArrayList<>(), arguments);
    }
    if (name.getText().equals("Drop") && arguments.argument().isEmpty()) {
      return new Expression.Literal(Constant.DROP);
    }
    throw Parsing.positionOf(name)
        .error(
            scope.isDeclared(name.getText())
                ? "look a key up with square brackets, as in " + name.getText() + "[key]"
                : "there is no function " + name.getText() + "; there are " + namesOf(FUNCTIONS));
  }

  Expression method(
      PolicyParser.ExprContext receiver, Token name, PolicyParser.ArgumentsContext arguments) {
    if (name.getText().equals("handle")) {
      if (arguments.argument().size() != 1 || !isPacket(arguments.argument(0).expr())) {
        throw Parsing.positionOf(name).error("handle takes the packet, and nothing else");
      }
      return new Expression.Handle(
          Parsing.positionOf(name), expressions.checked(Operator.HANDLER, receiver));
    }
    Signature signature = METHODS.get(name.getText());
    if (signature == null) {
      throw Parsing.positionOf(name)
          .error(
              "there is no method " + name.getText() + "; there are handle, " + namesOf(METHODS));
    }
    return call(name, signature, new ArrayList<>(List.of(expressions.read(receiver))), arguments);
  }

  private Expression call(
      Token name,
      Signature signature,
      List<Expression> operands,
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
      throw Parsing.positionOf(name)
          .error("expected " + name.getText() + "(" + String.join(", ", parameters) + ")");
    }
    Operator operator = signature.operator();
    if (given.size() < parameters.size() && operator != Operator.RANGE) {
      operands.add(new Expression.Literal(operator == Operator.GET ? Constant.NONE : new Whole(0)));
    }
    return new Expression.Apply(Parsing.positionOf(name), operator, operands);
  }

  private static String namesOf(Map<String, Signature> builtIns) {
    return String.join(", ", new TreeSet<>(builtIns.keySet()));
  }
}
