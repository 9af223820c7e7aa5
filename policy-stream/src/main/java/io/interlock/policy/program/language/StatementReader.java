package io.interlock.policy.program.language;

import io.interlock.policy.program.syntax.PolicyParser;
import io.interlock.schemas.BadInputException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.antlr.v4.runtime.ParserRuleContext;
import org.antlr.v4.runtime.Token;
import org.antlr.v4.runtime.tree.TerminalNode;
import org.antlr.v4.runtime.tree.Tree;
import org.antlr.v4.runtime.tree.Trees;

/** Turns a parse tree into a {@link Program}. */
final class StatementReader {
  /**
   * A hidden variable for a tuple that is being unpacked, or a verdict that nothing uses. No
   * program can name it.
   */
  private static final String SCRATCH = "(tuple)";

  private final Scope scope;
  private final ExpressionReader expressions;
  private int loops;

  private StatementReader(Scope scope) {
    this.scope = scope;
    expressions = new ExpressionReader(scope);
  }

  static Program read(PolicyParser.ProgramContext tree) {
    return new StatementReader(new Scope(callsMiddlebox(tree))).program(tree);
  }

  private static boolean callsMiddlebox(PolicyParser.ProgramContext tree) {
    Deque<Tree> open = new ArrayDeque<>(List.of(tree));
    while (!open.isEmpty()) {
      Tree node = open.pop();
      if (node instanceof PolicyParser.NameContext name
          && name.NAME().getText().equals("middlebox")) {
        return true;
      }
      open.addAll(Trees.getChildren(node));
    }
    return false;
  }

  private Program program(PolicyParser.ProgramContext tree) {
    List<Statement> preamble = new ArrayList<>();
    for (PolicyParser.LineContext line : tree.line()) {
      for (PolicyParser.SimpleContext simple : line.simple()) {
        if (simple instanceof PolicyParser.AssignmentContext assignment) {
          assignment(assignment, preamble);
        } else if (!(simple instanceof PolicyParser.DocstringContext)) {
          throw error(simple, "only assignments can stand outside onPacket");
        }
      }
    }
    Map<String, Value> constants = Interpreter.constants(preamble);
    if (tree.function().isEmpty()) {
      throw new Position(1, 1).error("the program has no 'def onPacket(pkt):'");
    }
    for (PolicyParser.FunctionContext function : tree.function()) {
      if (function != tree.function(0) || !function.name.getText().matches("onPacket|onPkt")) {
        throw Parsing.positionOf(function.name).error("a program has one function, onPacket");
      }
    }
    scope.enterFunction(tree.function(0).packet);
    return new Program(constants, block(tree.function(0).block()), scope.words());
  }

  private List<Statement> block(PolicyParser.BlockContext block) {
    List<Statement> statements = new ArrayList<>();
    if (block.line() != null) {
      line(block.line(), statements);
    }
    for (PolicyParser.StatementContext statement : block.statement()) {
      if (statement instanceof PolicyParser.LineStatementContext simple) {
        line(simple.line(), statements);
      } else if (statement instanceof PolicyParser.IfStatementContext choice) {
        statements.addAll(scope.within(choice, choice.expr().size(), () -> arms(choice)));
      } else if (statement instanceof PolicyParser.WhileStatementContext loop) {
        Expression condition = expressions.condition(loop.expr());
        statements.add(new Statement.While(positionOf(loop), condition, body(loop.block())));
      } else {
        statements.add(forLoop((PolicyParser.ForStatementContext) statement));
      }
    }
    return statements;
  }

  private List<Statement> arms(PolicyParser.IfStatementContext choice) {
    List<PolicyParser.BlockContext> blocks = choice.block();
    List<Statement> whole = new ArrayList<>();
    List<Statement> rest = whole;
    int arm = 0;
    for (PolicyParser.ExprContext test : choice.expr()) {
      List<Statement> otherwise = new ArrayList<>();
      Expression condition = expressions.condition(test);
      rest.add(new Statement.If(condition, block(blocks.get(arm++)), otherwise));
      rest = otherwise;
    }
    if (arm < blocks.size()) {
      rest.addAll(block(blocks.get(arm)));
    }
    return whole;
  }

  private Statement forLoop(PolicyParser.ForStatementContext loop) {
    Expression items = expressions.checked(Operator.ITEMS, loop.expr());
    List<Token> names = loop.NAME().stream().map(TerminalNode::getSymbol).toList();
    List<Statement> body = new ArrayList<>();
    String variable = names.size() == 1 ? scope.declare(names.get(0)) : SCRATCH;
    if (names.size() > 1) {
      unpack(names, new Expression.Variable(positionOf(loop), SCRATCH), body);
    }
    body.addAll(body(loop.block()));
    return new Statement.For(positionOf(loop), variable, items, body);
  }

  private List<Statement> body(PolicyParser.BlockContext block) {
    loops++;
    List<Statement> body = scope.within(block, 1, () -> block(block));
    loops--;
    return body;
  }

  private void line(PolicyParser.LineContext line, List<Statement> statements) {
    for (PolicyParser.SimpleContext simple : line.simple()) {
      if (simple instanceof PolicyParser.ReturnStatementContext ending) {
        statements.add(new Statement.Return(result(ending)));
      } else if (simple instanceof PolicyParser.AssignmentContext assignment) {
        assignment(assignment, statements);
      } else if (simple instanceof PolicyParser.JumpContext && !simple.getText().equals("pass")) {
        if (loops == 0) {
          throw error(simple, "'" + simple.getText() + "' belongs in a loop");
        }
        statements.add(Statement.Jump.valueOf(simple.getText().toUpperCase(Locale.ROOT)));
      }
    }
  }

  /** A bare {@code return} drops the packet, as the end of the function does. */
  private Expression result(PolicyParser.ReturnStatementContext ending) {
    return ending.expr() == null
        ? new Expression.Literal(Value.Constant.DROP)
        : expressions.checked(Operator.ENDING, ending.expr());
  }

  private void assignment(PolicyParser.AssignmentContext assignment, List<Statement> statements) {
    if (assignment.sign == null) {
      if (!(expressions.tuple(assignment.left) instanceof Expression.Handle call)) {
        throw error(assignment, "this does nothing; assign it or return it");
      }
      statements.add(new Statement.Assign(SCRATCH, call));
      return;
    }
    List<Token> names = assignment.left.expr().stream().map(StatementReader::target).toList();
    Expression value = expressions.tuple(assignment.right);
    String sign = assignment.sign.getText();
    if (sign.length() > 1) {
      value =
          new Expression.Apply(
              Parsing.positionOf(assignment.sign),
              ExpressionReader.operator(sign.substring(0, 1)),
              List.of(expressions.tuple(assignment.left), value));
    }
    if (names.size() == 1) {
      statements.add(new Statement.Assign(scope.declare(names.get(0)), value));
    } else {
      unpack(names, value, statements);
    }
  }

  private static Token target(PolicyParser.ExprContext target) {
    if (target instanceof PolicyParser.NameContext name && name.arguments() == null) {
      return name.getStart();
    }
    throw error(target, "only a variable can be assigned to");
  }

  private void unpack(List<Token> names, Expression tuple, List<Statement> statements) {
    Position position = Parsing.positionOf(names.get(0));
    List<Expression> checked = List.of(tuple, ExpressionReader.number(names.size()));
    statements.add(
        new Statement.Assign(SCRATCH, new Expression.Apply(position, Operator.UNPACK, checked)));
    for (int place = 0; place < names.size(); place++) {
      List<Expression> item =
          List.of(new Expression.Variable(position, SCRATCH), ExpressionReader.number(place));
      statements.add(
          new Statement.Assign(
              scope.declare(names.get(place)),
              new Expression.Apply(position, Operator.INDEX, item)));
    }
  }

  private static Position positionOf(ParserRuleContext part) {
    return Parsing.positionOf(part.getStart());
  }

  private static BadInputException error(ParserRuleContext part, String cause) {
    return positionOf(part).error(cause);
  }
}
