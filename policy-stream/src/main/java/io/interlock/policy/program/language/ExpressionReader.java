package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Expression.Apply;
import io.interlock.policy.program.language.Expression.Choice;
import io.interlock.policy.program.language.Expression.Literal;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Prefix;
import io.interlock.policy.program.language.Value.Truth;
import io.interlock.policy.program.language.Value.Whole;
import io.interlock.policy.program.syntax.PolicyBaseVisitor;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.antlr.v4.runtime.Token;

/** Turns the parse tree of an expression into an {@link Expression}, and checks its names. */
final class ExpressionReader extends PolicyBaseVisitor<Expression> {
  /** One or more comparisons in a row, and their last operand. */
  private record Chain(Expression test, Expression last) {}

  private static final Map<String, Value> RESERVED =
      Map.of(
          "True", Truth.TRUE,
          "False", Truth.FALSE,
          "None", Constant.NONE,
          "DROP", Constant.DROP,
          "NORMAL", Constant.NORMAL);

  private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");

  private final Scope scope;
  private final CallReader calls;

  ExpressionReader(Scope scope) {
    this.scope = scope;
    calls = new CallReader(scope, this);
  }

  static boolean isReserved(String name) {
    return RESERVED.containsKey(name);
  }

  static Expression number(long number) {
    return new Literal(new Whole(number));
  }

  static Operator operator(String sign) {
    return switch (sign) {
      case "+" -> Operator.ADD;
      case "-" -> Operator.SUBTRACT;
      case "*" -> Operator.MULTIPLY;
      case "%" -> Operator.REMAINDER;
      case "->" -> Operator.THEN;
      default -> Operator.DIVIDE;
    };
  }

  static Expression apply(Token place, Operator operator, Expression... operands) {
    return new Apply(Parsing.positionOf(place), operator, List.of(operands));
  }

  Expression read(PolicyParser.ExprContext expression) {
    return scope.within(expression, 1, () -> expression.accept(this));
  }

  /** The expression, passed through an operator that checks its type. */
  Expression checked(Operator check, PolicyParser.ExprContext expression) {
    return apply(expression.getStart(), check, read(expression));
  }

  Expression condition(PolicyParser.ExprContext expression) {
    return checked(Operator.CONDITION, expression);
  }

  /** One expression, or with a comma, a tuple. */
  Expression tuple(PolicyParser.ExprsContext items) {
    return items.commas.isEmpty() ? read(items.expr(0)) : list(items.getStart(), items.expr());
  }

  private Expression list(Token place, List<PolicyParser.ExprContext> items) {
    return apply(place, Operator.LIST, items.stream().map(this::read).toArray(Expression[]::new));
  }

  @Override
  public Expression visitMember(PolicyParser.MemberContext member) {
    Token name = member.NAME().getSymbol();
    if (member.arguments() != null) {
      return calls.method(member.expr(), name, member.arguments());
    }
    if (!calls.isPacket(member.expr())) {
      throw Parsing.positionOf(member.getStart()).error("only the packet has fields");
    }
    return new Expression.Read(
        PacketField.named(name.getText())
            .orElseThrow(
                () -> Parsing.positionOf(name).error(PacketField.unknown(name.getText()))));
  }

  @Override
  public Expression visitIndex(PolicyParser.IndexContext index) {
    return apply(index.getStart(), Operator.INDEX, read(index.expr()), tuple(index.exprs()));
  }

  @Override
  public Expression visitNegative(PolicyParser.NegativeContext negative) {
    return apply(negative.getStart(), Operator.SUBTRACT, number(0), read(negative.expr()));
  }

  @Override
  public Expression visitBinary(PolicyParser.BinaryContext binary) {
    Operator operator = operator(binary.sign.getText());
    return operator == Operator.THEN
        ? apply(binary.sign, operator, stop(binary.expr(0)), stop(binary.expr(1)))
        : apply(binary.sign, operator, read(binary.expr(0)), read(binary.expr(1)));
  }

  /**
   * Parses one stop of a route. A bare name that is not a variable is taken as the name of a
   * switch.
   */
  private Expression stop(PolicyParser.ExprContext stop) {
    String word = stop.getStart().getText();
    boolean bare = stop instanceof PolicyParser.NameContext name && name.arguments() == null;
    return bare && !scope.isDeclared(word) && !isReserved(word)
        ? scope.word(word, stop.getStart())
        : read(stop);
  }

  /**
   * As in Python, {@code a < b < c} means {@code a < b and b < c}. Both tests share one reading of
   * {@code b}, or chains within chains would double the work at each level.
   */
  @Override
  public Expression visitComparison(PolicyParser.ComparisonContext comparison) {
    return chain(comparison).test();
  }

  private Chain chain(PolicyParser.ComparisonContext comparison) {
    if (comparison.expr(0) instanceof PolicyParser.ComparisonContext earlier) {
      Chain before = scope.within(earlier, 1, () -> chain(earlier));
      Expression last = read(comparison.expr(1));
      Expression link = compare(comparison.comparator(), before.last(), last);
      return new Chain(new Choice(before.test(), link, new Literal(Truth.FALSE)), last);
    }
    Expression first = read(comparison.expr(0));
    Expression last = read(comparison.expr(1));
    return new Chain(compare(comparison.comparator(), first, last), last);
  }

  private static Expression compare(
      PolicyParser.ComparatorContext comparator, Expression left, Expression right) {
    Token place = comparator.getStart();
    return switch (comparator.getText()) {
      case "==", "is" -> apply(place, Operator.EQUAL, left, right);
      case "<" -> apply(place, Operator.LESS, left, right);
      case ">" -> apply(place, Operator.LESS, right, left);
      case "in" -> apply(place, Operator.IN, left, right);
      case "<=" -> apply(place, Operator.NOT, apply(place, Operator.LESS, right, left));
      case ">=" -> apply(place, Operator.NOT, apply(place, Operator.LESS, left, right));
      case "notin" -> apply(place, Operator.NOT, apply(place, Operator.IN, left, right));
      default -> apply(place, Operator.NOT, apply(place, Operator.EQUAL, left, right));
    };
  }

  @Override
  public Expression visitNot(PolicyParser.NotContext not) {
    return checked(Operator.NOT, not.expr());
  }

  @Override
  public Expression visitAnd(PolicyParser.AndContext and) {
    return new Choice(condition(and.expr(0)), condition(and.expr(1)), new Literal(Truth.FALSE));
  }

  @Override
  public Expression visitOr(PolicyParser.OrContext or) {
    return new Choice(condition(or.expr(0)), new Literal(Truth.TRUE), condition(or.expr(1)));
  }

  @Override
  public Expression visitConditional(PolicyParser.ConditionalContext choice) {
    return new Choice(condition(choice.expr(1)), read(choice.expr(0)), read(choice.expr(2)));
  }

  @Override
  public Expression visitName(PolicyParser.NameContext use) {
    Token token = use.getStart();
    String name = token.getText();
    if (use.arguments() != null) {
      return calls.function(token, use.arguments());
    }
    Value reserved = RESERVED.get(name);
    if (reserved != null) {
      return new Literal(reserved);
    }
    if (scope.isPacket(name)) {
      throw Parsing.positionOf(token).error("name a field of the packet, as in " + name + ".srcIP");
    }
    if (scope.isDeclared(name)) {
      return new Expression.Variable(Parsing.positionOf(token), name);
    }
    if (scope.isVerdict(name)) {
      return scope.word(name, token);
    }
    throw Parsing.positionOf(token).error(name + " is not defined");
  }

  @Override
  public Expression visitLiteral(PolicyParser.LiteralContext literal) {
    String text = literal.token.getText();
    Position position = Parsing.positionOf(literal.token);
    if (literal.token.getType() == PolicyParser.STRING) {
      String inside = text.substring(1, text.length() - 1);
      return scope.word(ESCAPE.matcher(inside).replaceAll("$1"), literal.token);
    }
    if (literal.token.getType() == PolicyParser.ADDRESS) {
      return new Literal(
          Prefix.parse(text)
              .orElseThrow(() -> position.error(text + " is no IPv4 address or prefix")));
    }
    try {
      return number(
          text.startsWith("0x") ? Long.parseLong(text.substring(2), 16) : Long.parseLong(text));
    } catch (NumberFormatException e) {
      throw position.error("this number does not fit 64 bits");
    }
  }

  @Override
  public Expression visitGroup(PolicyParser.GroupContext group) {
    return tuple(group.exprs());
  }

  @Override
  public Expression visitList(PolicyParser.ListContext list) {
    return list(list.getStart(), list.exprs() == null ? List.of() : list.exprs().expr());
  }

  @Override
  public Expression visitBraces(PolicyParser.BracesContext braces) {
    List<PolicyParser.EntryContext> entries = braces.entry();
    boolean isTable = entries.isEmpty() || entries.get(0).value != null;
    List<Expression> operands = new ArrayList<>();
    for (PolicyParser.EntryContext entry : entries) {
      if ((entry.value != null) != isTable) {
        throw Parsing.positionOf(entry.getStart())
            .error("either every key has a value, as in a table, or none does, as in a set");
      }
      operands.add(read(entry.key));
      if (isTable) {
        operands.add(read(entry.value));
      }
    }
    Operator operator = isTable ? Operator.TABLE : Operator.SET;
    return new Apply(Parsing.positionOf(braces.getStart()), operator, operands);
  }
}
