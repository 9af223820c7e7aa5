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

/** Turns a parse tree into a {@link ParsedPacketProgram}. */
final class ProgramStatementParser {
  /**
   * A hidden variable for a tuple that is being unpacked, or a verdict that nothing uses. No
   * program can name it.
   */
  private static final String SCRATCH = "(tuple)";

  private final ProgramParserScope scope;
  private final ProgramExpressionParser expressions;
  private int loops;

  private ProgramStatementParser(ProgramParserScope scope) {
    this.scope = scope;
    expressions = new ProgramExpressionParser(scope);
  }

  static ParsedPacketProgram read(PolicyParser.ProgramContext tree) {
    return new ProgramStatementParser(new ProgramParserScope(callsMiddlebox(tree))).program(tree);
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

  private ParsedPacketProgram program(PolicyParser.ProgramContext tree) {
    List<ProgramStatement> preamble = new ArrayList<>();
    for (PolicyParser.LineContext line : tree.line()) {
      for (PolicyParser.SimpleContext simple : line.simple()) {
        if (simple instanceof PolicyParser.AssignmentContext assignment) {
          assignment(assignment, preamble);
        } else if (!(simple instanceof PolicyParser.DocstringContext)) {
          throw error(simple, "only assignments can stand outside onPacket");
        }
      }
    }
    Map<String, ProgramValue> constants = ProgramInterpreter.constants(preamble);
    if (tree.function().isEmpty()) {
      throw new ProgramSourcePosition(1, 1).error("the program has no 'def onPacket(pkt):'");
    }
    for (PolicyParser.FunctionContext function : tree.function()) {
      if (function != tree.function(0) || !function.name.getText().matches("onPacket|onPkt")) {
        throw ProgramSyntaxParser.positionOf(function.name)
            .error("a program has one function, onPacket");
      }
    }
    scope.enterFunction(tree.function(0).packet);
    return new ParsedPacketProgram(constants, block(tree.function(0).block()), scope.strings());
  }

  private List<ProgramStatement> block(PolicyParser.BlockContext block) {
    List<ProgramStatement> statements = new ArrayList<>();
    if (block.line() != null) {
      line(block.line(), statements);
    }
    for (PolicyParser.StatementContext statement : block.statement()) {
      if (statement instanceof PolicyParser.LineStatementContext simple) {
        line(simple.line(), statements);
      } else if (statement instanceof PolicyParser.IfStatementContext choice) {
        statements.addAll(scope.within(choice, choice.expr().size(), () -> ifChain(choice)));
      } else if (statement instanceof PolicyParser.WhileStatementContext loop) {
        ProgramExpression condition = expressions.condition(loop.expr());
        statements.add(new ProgramStatement.While(positionOf(loop), condition, body(loop.block())));
      } else {
        statements.add(forLoop((PolicyParser.ForStatementContext) statement));
      }
    }
    return statements;
  }

  private List<ProgramStatement> ifChain(PolicyParser.IfStatementContext choice) {
    List<PolicyParser.BlockContext> blocks = choice.block();
    List<ProgramStatement> whole = new ArrayList<>();
    List<ProgramStatement> rest = whole;
    int arm = 0;
    for (PolicyParser.ExprContext test : choice.expr()) {
      List<ProgramStatement> otherwise = new ArrayList<>();
      ProgramExpression condition = expressions.condition(test);
      rest.add(new ProgramStatement.If(condition, block(blocks.get(arm++)), otherwise));
      rest = otherwise;
    }
    if (arm < blocks.size()) {
      rest.addAll(block(blocks.get(arm)));
    }
    return whole;
  }

  private ProgramStatement forLoop(PolicyParser.ForStatementContext loop) {
    ProgramExpression items = expressions.checked(ProgramExpressionOperator.ITEMS, loop.expr());
    List<Token> names = loop.NAME().stream().map(TerminalNode::getSymbol).toList();
    List<ProgramStatement> body = new ArrayList<>();
    String variable = names.size() == 1 ? scope.declare(names.get(0)) : SCRATCH;
    if (names.size() > 1) {
      unpack(names, new ProgramExpression.Variable(positionOf(loop), SCRATCH), body);
    }
    body.addAll(body(loop.block()));
    return new ProgramStatement.For(positionOf(loop), variable, items, body);
  }

  private List<ProgramStatement> body(PolicyParser.BlockContext block) {
    loops++;
    List<ProgramStatement> body = scope.within(block, 1, () -> block(block));
    loops--;
    return body;
  }

  private void line(PolicyParser.LineContext line, List<ProgramStatement> statements) {
    for (PolicyParser.SimpleContext simple : line.simple()) {
      if (simple instanceof PolicyParser.ReturnStatementContext statement) {
        statements.add(new ProgramStatement.Return(result(statement)));
      } else if (simple instanceof PolicyParser.AssignmentContext assignment) {
        assignment(assignment, statements);
      } else if (simple instanceof PolicyParser.JumpContext && !simple.getText().equals("pass")) {
        if (loops == 0) {
          throw error(simple, "'" + simple.getText() + "' belongs in a loop");
        }
        statements.add(ProgramStatement.Jump.valueOf(simple.getText().toUpperCase(Locale.ROOT)));
      }
    }
  }

  /** A bare {@code return} drops the packet, as the end of the function does. */
  private ProgramExpression result(PolicyParser.ReturnStatementContext statement) {
    return statement.expr() == null
        ? new ProgramExpression.Literal(ProgramValue.Constant.DROP)
        : expressions.checked(ProgramExpressionOperator.RETURN_VALUE, statement.expr());
  }

  private void assignment(
      PolicyParser.AssignmentContext assignment, List<ProgramStatement> statements) {
    if (assignment.sign == null) {
      if (!(expressions.tuple(assignment.left) instanceof ProgramExpression.MiddleboxCall call)) {
        throw error(assignment, "this does nothing; assign it or return it");
      }
      statements.add(new ProgramStatement.Assign(SCRATCH, call));
      return;
    }
    List<Token> names =
        assignment.left.expr().stream().map(ProgramStatementParser::target).toList();
    ProgramExpression value = expressions.tuple(assignment.right);
    String sign = assignment.sign.getText();
    if (sign.length() > 1) {
      value =
          new ProgramExpression.OperatorCall(
              ProgramSyntaxParser.positionOf(assignment.sign),
              ProgramExpressionParser.operator(sign.substring(0, 1)),
              List.of(expressions.tuple(assignment.left), value));
    }
    if (names.size() == 1) {
      statements.add(new ProgramStatement.Assign(scope.declare(names.get(0)), value));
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

  private void unpack(
      List<Token> names, ProgramExpression tuple, List<ProgramStatement> statements) {
    ProgramSourcePosition position = ProgramSyntaxParser.positionOf(names.get(0));
    List<ProgramExpression> checked = List.of(tuple, ProgramExpressionParser.number(names.size()));
    statements.add(
        new ProgramStatement.Assign(
            SCRATCH,
            new ProgramExpression.OperatorCall(
                position, ProgramExpressionOperator.UNPACK, checked)));
    for (int place = 0; place < names.size(); place++) {
      List<ProgramExpression> item =
          List.of(
              new ProgramExpression.Variable(position, SCRATCH),
              ProgramExpressionParser.number(place));
      statements.add(
          new ProgramStatement.Assign(
              scope.declare(names.get(place)),
              new ProgramExpression.OperatorCall(position, ProgramExpressionOperator.INDEX, item)));
    }
  }

  private static ProgramSourcePosition positionOf(ParserRuleContext part) {
    return ProgramSyntaxParser.positionOf(part.getStart());
  }

  private static BadInputException error(ParserRuleContext part, String cause) {
    return positionOf(part).error(cause);
  }
}
