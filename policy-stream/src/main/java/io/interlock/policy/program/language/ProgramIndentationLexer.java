package io.interlock.policy.program.language;

import io.interlock.policy.program.syntax.PolicyLexer;
import io.interlock.policy.program.syntax.PolicyParser;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import org.antlr.v4.runtime.CommonToken;
import org.antlr.v4.runtime.Token;

/**
 * Turns the space at the start of lines into the tokens that open and close blocks, as Python does.
 * Blank lines, and line ends within brackets, mean nothing.
 */
final class ProgramIndentationLexer {
  private static final int TAB_WIDTH = 8;
  private static final String OPENERS = "([{";
  private static final String CLOSERS = ")]}";

  private final List<Token> tokens = new ArrayList<>();
  private final Deque<Integer> widths = new ArrayDeque<>(List.of(0));
  private final Deque<Token> brackets = new ArrayDeque<>();

  private ProgramIndentationLexer() {}

  /** The tokens of a text that begins and ends with a line end. */
  static List<Token> tokens(PolicyLexer lexer) {
    ProgramIndentationLexer layout = new ProgramIndentationLexer();
    Token previous = lexer.nextToken();
    while (previous.getType() != Token.EOF) {
      Token token = lexer.nextToken();
      layout.accept(previous, token);
      previous = token;
    }
    return layout.tokens;
  }

  private void accept(Token previous, Token token) {
    boolean startsLine = previous.getType() == PolicyLexer.NEWLINE && brackets.isEmpty();
    if (token.getType() == PolicyLexer.NEWLINE) {
      if (!startsLine && brackets.isEmpty()) {
        tokens.add(token);
      }
      return;
    }
    if (token.getType() == Token.EOF && !brackets.isEmpty()) {
      Token open = brackets.element();
      throw ProgramSyntaxParser.positionOf(open)
          .error("this '" + open.getText() + "' is never closed");
    }
    if (token.getType() == PolicyLexer.STRAY) {
      throw ProgramSyntaxParser.positionOf(token).error(strayCharacterMessage(token.getText()));
    }
    if (startsLine) {
      indentTo(widthOf(previous.getText()), token);
    }
    if (OPENERS.contains(token.getText())) {
      brackets.push(token);
    } else if (CLOSERS.contains(token.getText())) {
      brackets.poll();
    }
    tokens.add(token);
  }

  private void indentTo(int width, Token first) {
    if (width > widths.element()) {
      widths.push(width);
      tokens.add(marker(PolicyParser.INDENT, first));
    }
    while (width < widths.element()) {
      widths.pop();
      tokens.add(marker(PolicyParser.DEDENT, first));
    }
    if (width != widths.element()) {
      throw ProgramSyntaxParser.positionOf(first)
          .error("this line lines up with no block above it");
    }
  }

  private static int widthOf(String lineEnd) {
    int width = 0;
    for (int place = 1; place < lineEnd.length(); place++) {
      width += lineEnd.charAt(place) == '\t' ? TAB_WIDTH - width % TAB_WIDTH : 1;
    }
    return width;
  }

  private static Token marker(int type, Token place) {
    CommonToken marker = new CommonToken(place);
    marker.setType(type);
    marker.setText("");
    return marker;
  }

  private static String strayCharacterMessage(String character) {
    return character.equals("\"") || character.equals("'")
        ? "this string does not end on its line"
        : String.format(
            Locale.ROOT, "'%s' (U+%04X) has no meaning here", character, character.codePointAt(0));
  }
}
