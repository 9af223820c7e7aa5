package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Text;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.antlr.v4.runtime.ParserRuleContext;
import org.antlr.v4.runtime.Token;

/**
 * What the parsers of statements and expressions share: the declared names, the strings seen, and
 * the nesting depth.
 */
final class ProgramParserScope {
  /** How deep a syntax tree may be. Each {@code elif}, and each link of a chain, is one level. */
  private static final int MAX_DEPTH = 500;

  private final Set<String> variables = new HashSet<>();
  private final SortedMap<String, ProgramSourcePosition> strings = new TreeMap<>();
  private final boolean hasMiddlebox;
  private String packet = "";
  private int depth;

  ProgramParserScope(boolean hasMiddlebox) {
    this.hasMiddlebox = hasMiddlebox;
  }

  /** Parses a subtree that is some levels deeper, and refuses it if that exceeds the limit. */
  <T> T within(ParserRuleContext part, int levels, Supplier<T> reader) {
    depth += levels;
    if (depth > MAX_DEPTH) {
      throw ProgramSyntaxParser.positionOf(part.getStart())
          .error("this goes more than " + MAX_DEPTH + " levels deep; use a set or a table");
    }
    T read = reader.get();
    depth -= levels;
    return read;
  }

  void enterFunction(Token parameter) {
    packet = parameter.getText();
  }

  boolean isPacket(String name) {
    return name.equals(packet);
  }

  String declare(Token name) {
    if (isPacket(name.getText()) || ProgramExpressionParser.isReserved(name.getText())) {
      throw ProgramSyntaxParser.positionOf(name).error(name.getText() + " cannot be assigned to");
    }
    variables.add(name.getText());
    return name.getText();
  }

  boolean isDeclared(String name) {
    return variables.contains(name);
  }

  /** Where there is a middlebox, an undeclared name in capitals is one of its verdicts. */
  boolean isVerdict(String name) {
    return hasMiddlebox && name.matches("[A-Z][A-Z0-9_]*");
  }

  ProgramExpression stringLiteral(String text, Token place) {
    strings.putIfAbsent(text, ProgramSyntaxParser.positionOf(place));
    return new ProgramExpression.Literal(new Text(text));
  }

  SortedMap<String, ProgramSourcePosition> strings() {
    return strings;
  }
}
