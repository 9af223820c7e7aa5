package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramExpression.Conditional;
import io.interlock.policy.program.language.ProgramExpression.Literal;
import io.interlock.policy.program.language.ProgramExpression.OperatorCall;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import io.interlock.policy.program.syntax.PolicyBaseVisitor;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.antlr.v4.runtime.Token;

/**
 * Turns the parse tree of an expression into an {@link ProgramExpression}, and checks its names.
 */
final class ProgramExpressionParser extends PolicyBaseVisitor<ProgramExpression> {
  /** One or more comparisons in a row, and their last operand. */
  private record ComparisonChain(ProgramExpression test, ProgramExpression last) {}

  private static final Map<String, ProgramValue> RESERVED =
      Map.of(
          "True", TruthValue.TRUE,
          "False", TruthValue.FALSE,
          "None", Constant.NONE,
          "DROP", Constant.DROP,
          "NORMAL", Constant.NORMAL);

  private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");

  private final ProgramParserScope scope;
  private final ProgramCallParser calls;

  ProgramExpressionParser(ProgramParserScope scope) {
    this.scope = scope;
    calls = new ProgramCallParser(scope, this);
  }

  static boolean isReserved(String name) {
    return RESERVED.containsKey(name);
  }

  static ProgramExpression number(long number) {
    return new Literal(new WholeNumber(number));
  }

  static ProgramExpressionOperator operator(String sign) {
    return switch (sign) {
      case "+" -> ProgramExpressionOperator.ADD;
      case "-" -> ProgramExpressionOperator.SUBTRACT;
      case "*" -> ProgramExpressionOperator.MULTIPLY;
      case "%" -> ProgramExpressionOperator.REMAINDER;
      case "->" -> ProgramExpressionOperator.JOIN_STOPS;
      default -> ProgramExpressionOperator.DIVIDE;
    };
  }

  static ProgramExpression apply(
      Token place, ProgramExpressionOperator operator, ProgramExpression... operands) {
    return new OperatorCall(ProgramSyntaxParser.positionOf(place), operator, List.of(operands));
  }

  ProgramExpression read(PolicyParser.ExprContext expression) {
    return scope.within(expression, 1, () -> expression.accept(this));
  }

  /** The expression, passed through an operator that checks its type. */
  ProgramExpression checked(ProgramExpressionOperator check, PolicyParser.ExprContext expression) {
    return apply(expression.getStart(), check, read(expression));
  }

  ProgramExpression condition(PolicyParser.ExprContext expression) {
    return checked(ProgramExpressionOperator.CONDITION, expression);
  }

  /** One expression, or with a comma, a tuple. */
  ProgramExpression tuple(PolicyParser.ExprsContext items) {
    return items.commas.isEmpty() ? read(items.expr(0)) : list(items.getStart(), items.expr());
  }

  private ProgramExpression list(Token place, List<PolicyParser.ExprContext> items) {
    return apply(
        place,
        ProgramExpressionOperator.LIST,
        items.stream().map(this::read).toArray(ProgramExpression[]::new));
  }

  @Override
  public ProgramExpression visitMember(PolicyParser.MemberContext member) {
    Token name = member.NAME().getSymbol();
    if (member.arguments() != null) {
      return calls.method(member.expr(), name, member.arguments());
    }
    if (!calls.isPacket(member.expr())) {
      throw ProgramSyntaxParser.positionOf(member.getStart()).error("only the packet has fields");
    }
    return new ProgramExpression.FieldRead(
        PacketField.named(name.getText())
            .orElseThrow(
                () ->
                    ProgramSyntaxParser.positionOf(name)
                        .error(PacketField.unknown(name.getText()))));
  }

  @Override
  public ProgramExpression visitIndex(PolicyParser.IndexContext index) {
    return apply(
        index.getStart(),
        ProgramExpressionOperator.INDEX,
        read(index.expr()),
        tuple(index.exprs()));
  }

  @Override
  public ProgramExpression visitNegative(PolicyParser.NegativeContext negative) {
    return apply(
        negative.getStart(), ProgramExpressionOperator.SUBTRACT, number(0), read(negative.expr()));
  }

  @Override
  public ProgramExpression visitBinary(PolicyParser.BinaryContext binary) {
    ProgramExpressionOperator operator = operator(binary.sign.getText());
    return operator == ProgramExpressionOperator.JOIN_STOPS
        ? apply(binary.sign, operator, stop(binary.expr(0)), stop(binary.expr(1)))
        : apply(binary.sign, operator, read(binary.expr(0)), read(binary.expr(1)));
  }

  /**
   * Parses one stop of a route. A bare name that is not a variable is taken as the name of a
   * switch.
   */
  private ProgramExpression stop(PolicyParser.ExprContext stop) {
    String word = stop.getStart().getText();
    boolean bare = stop instanceof PolicyParser.NameContext name && name.arguments() == null;
    return bare && !scope.isDeclared(word) && !isReserved(word)
        ? scope.stringLiteral(word, stop.getStart())
        : read(stop);
  }

  /**
   * As in Python, {@code a < b < c} means {@code a < b and b < c}. Both tests share one reading of
   * {@code b}, or chains within chains would double the work at each level.
   */
  @Override
  public ProgramExpression visitComparison(PolicyParser.ComparisonContext comparison) {
    return chain(comparison).test();
  }

  private ComparisonChain chain(PolicyParser.ComparisonContext comparison) {
    if (comparison.expr(0) instanceof PolicyParser.ComparisonContext earlier) {
      ComparisonChain before = scope.within(earlier, 1, () -> chain(earlier));
      ProgramExpression last = read(comparison.expr(1));
      ProgramExpression link = compare(comparison.comparator(), before.last(), last);
      return new ComparisonChain(
          new Conditional(before.test(), link, new Literal(TruthValue.FALSE)), last);
    }
    ProgramExpression first = read(comparison.expr(0));
    ProgramExpression last = read(comparison.expr(1));
    return new ComparisonChain(compare(comparison.comparator(), first, last), last);
  }

  private static ProgramExpression compare(
      PolicyParser.ComparatorContext comparator, ProgramExpression left, ProgramExpression right) {
    Token place = comparator.getStart();
    return switch (comparator.getText()) {
      case "==", "is" -> apply(place, ProgramExpressionOperator.EQUAL, left, right);
      case "<" -> apply(place, ProgramExpressionOperator.LESS, left, right);
      case ">" -> apply(place, ProgramExpressionOperator.LESS, right, left);
      case "in" -> apply(place, ProgramExpressionOperator.IN, left, right);
      case "<=" ->
          apply(
              place,
              ProgramExpressionOperator.NOT,
              apply(place, ProgramExpressionOperator.LESS, right, left));
      case ">=" ->
          apply(
              place,
              ProgramExpressionOperator.NOT,
              apply(place, ProgramExpressionOperator.LESS, left, right));
      case "notin" ->
          apply(
              place,
              ProgramExpressionOperator.NOT,
              apply(place, ProgramExpressionOperator.IN, left, right));
      default ->
          apply(
              place,
              ProgramExpressionOperator.NOT,
              apply(place, ProgramExpressionOperator.EQUAL, left, right));
    };
  }

  @Override
  public ProgramExpression visitNot(PolicyParser.NotContext not) {
    return checked(ProgramExpressionOperator.NOT, not.expr());
  }

  @Override
  public ProgramExpression visitAnd(PolicyParser.AndContext and) {
    return new Conditional(
        condition(and.expr(0)), condition(and.expr(1)), new Literal(TruthValue.FALSE));
  }

  @Override
  public ProgramExpression visitOr(PolicyParser.OrContext or) {
    return new Conditional(
        condition(or.expr(0)), new Literal(TruthValue.TRUE), condition(or.expr(1)));
  }

  @Override
  public ProgramExpression visitConditional(PolicyParser.ConditionalContext choice) {
    return new Conditional(condition(choice.expr(1)), read(choice.expr(0)), read(choice.expr(2)));
  }

  @Override
  public ProgramExpression visitName(PolicyParser.NameContext use) {
    Token token = use.getStart();
    String name = token.getText();
    if (use.arguments() != null) {
      return calls.function(token, use.arguments());
    }
    ProgramValue reserved = RESERVED.get(name);
    if (reserved != null) {
      return new Literal(reserved);
    }
    if (scope.isPacket(name)) {
      throw ProgramSyntaxParser.positionOf(token)
          .error("name a field of the packet, as in " + name + ".srcIP");
    }
    if (scope.isDeclared(name)) {
      return new ProgramExpression.Variable(ProgramSyntaxParser.positionOf(token), name);
    }
    if (scope.isVerdict(name)) {
      return scope.stringLiteral(name, token);
    }
    throw ProgramSyntaxParser.positionOf(token).error(name + " is not defined");
  }

  @Override
  public ProgramExpression visitLiteral(PolicyParser.LiteralContext literal) {
    String text = literal.token.getText();
    ProgramSourcePosition position = ProgramSyntaxParser.positionOf(literal.token);
    if (literal.token.getType() == PolicyParser.STRING) {
      String inside = text.substring(1, text.length() - 1);
      return scope.stringLiteral(ESCAPE.matcher(inside).replaceAll("$1"), literal.token);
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
  public ProgramExpression visitGroup(PolicyParser.GroupContext group) {
    return tuple(group.exprs());
  }

  @Override
  public ProgramExpression visitList(PolicyParser.ListContext list) {
    return list(list.getStart(), list.exprs() == null ? List.of() : list.exprs().expr());
  }

  @Override
  public ProgramExpression visitBraces(PolicyParser.BracesContext braces) {
    List<PolicyParser.EntryContext> entries = braces.entry();
    boolean isTable = entries.isEmpty() || entries.get(0).value != null;
    List<ProgramExpression> operands = new ArrayList<>();
    for (PolicyParser.EntryContext entry : entries) {
      if ((entry.value != null) != isTable) {
        throw ProgramSyntaxParser.positionOf(entry.getStart())
            .error("either every key has a value, as in a table, or none does, as in a set");
      }
      operands.add(read(entry.key));
      if (isTable) {
        operands.add(read(entry.value));
      }
    }
    ProgramExpressionOperator operator =
        isTable ? ProgramExpressionOperator.TABLE : ProgramExpressionOperator.SET;
    return new OperatorCall(ProgramSyntaxParser.positionOf(braces.getStart()), operator, operands);
  }
}
