package io.interlock.policy.program.language;

import io.interlock.policy.program.syntax.PolicyLexer;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.List;
import org.antlr.v4.runtime.BaseErrorListener;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.ListTokenSource;
import org.antlr.v4.runtime.Parser;
import org.antlr.v4.runtime.ParserRuleContext;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.Recognizer;
import org.antlr.v4.runtime.Token;
import org.antlr.v4.runtime.TokenStream;
import org.antlr.v4.runtime.atn.PredictionMode;

/** Runs the generated parser, and stops at the first error with a message in the user's terms. */
final class ProgramSyntaxParser {
  /** The parser recurses, so this keeps it well within any thread's stack. */
  private static final int MAX_NESTING = 200;

  private static final int MAX_SUGGESTIONS = 3;

  private ProgramSyntaxParser() {}

  static PolicyParser.ProgramContext parse(String text) {
    PolicyLexer lexer =
        new PolicyLexer(CharStreams.fromString("\n" + text.replace("\r", "") + "\n"));
    lexer.setLine(0);
    PolicyParser parser =
        new DepthLimitedParser(
            new CommonTokenStream(new ListTokenSource(ProgramIndentationLexer.tokens(lexer))));
    parser.getInterpreter().setPredictionMode(PredictionMode.SLL);
    parser.removeErrorListeners();
    parser.addErrorListener(
        new BaseErrorListener() {
          @Override
          public void syntaxError(
              Recognizer<?, ?> recognizer,
              Object offending,
              int line,
              int column,
              String message,
              RecognitionException cause) {
            throw positionOf((Token) offending).error(errorMessage(parser, (Token) offending));
          }
        });
    return parser.program();
  }

  static ProgramSourcePosition positionOf(Token token) {
    return new ProgramSourcePosition(
        Math.max(1, token.getLine()), token.getCharPositionInLine() + 1);
  }

  private static String errorMessage(Parser parser, Token found) {
    if (found.getType() == PolicyParser.INDENT) {
      return "this line is indented for no reason";
    }
    String shown =
        found.getType() <= 0 || found.getText().isBlank()
            ? nameOf(found.getType())
            : "'" + found.getText() + "'";
    List<Integer> expected = parser.getExpectedTokens().toList();
    if (found != parser.getCurrentToken() || expected.contains(found.getType())) {
      return "did not expect " + shown;
    }
    if (expected.size() <= MAX_SUGGESTIONS) {
      List<String> names = expected.stream().map(ProgramSyntaxParser::nameOf).toList();
      return "expected " + String.join(" or ", names) + ", and found " + shown;
    }
    return parser.getContext() instanceof PolicyParser.ProgramContext
        ? "expected an assignment or 'def onPacket(pkt):', and found " + shown
        : "did not expect " + shown;
  }

  private static String nameOf(int tokenType) {
    return switch (tokenType) {
      case Token.EOF -> "the end of the file";
      case PolicyParser.NEWLINE -> "the end of the line";
      case PolicyParser.INDENT -> "an indented block";
      case PolicyParser.DEDENT -> "the end of the block";
      case PolicyParser.NAME -> "a name";
      default -> PolicyParser.VOCABULARY.getDisplayName(tokenType);
    };
  }

  /** Refuses text that is nested too deeply. */
  private static final class DepthLimitedParser extends PolicyParser {
    DepthLimitedParser(TokenStream tokens) {
      super(tokens);
    }

    @Override
    public void enterRecursionRule(ParserRuleContext context, int state, int rule, int precedence) {
      if (context.depth() > MAX_NESTING) {
        throw positionOf(getCurrentToken()).error("this is nested too deeply");
      }
      super.enterRecursionRule(context, state, rule, precedence);
    }
  }
}
