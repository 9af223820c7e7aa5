package io.interlock.policy.program.language;

import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.regex.Pattern;

/**
 * A parsed packet program, whose syntax and names have been checked. Types are checked when it is
 * compiled, for every packet at once.
 *
 * @param constants the values of the assignments outside {@code onPacket}
 * @param body the statements of {@code onPacket}
 * @param strings each string in the text, and where it first appears; a program cannot build any
 *     others
 */
public record ParsedPacketProgram(
    Map<String, ProgramValue> constants,
    List<ProgramStatement> body,
    SortedMap<String, ProgramSourcePosition> strings) {

  public static final int MAX_CHARACTERS = 1_000_000;

  /** The most iterations of one loop. A loop that needs more counts as unbounded. */
  public static final int MAX_ROUNDS = 1024;

  private static final Pattern FUNCTION =
      Pattern.compile("^\\h*def\\h|^[^#\\n]*\\bonPacket\\b", Pattern.MULTILINE);

  /** Whether the text looks like a program, valid or not. */
  public static boolean recognises(String text) {
    return FUNCTION.matcher(text).find();
  }

  /**
   * Reads a program.
   *
   * @throws BadInputException with the line, the column and the cause
   */
  public static ParsedPacketProgram parse(String text) {
    if (text.length() > MAX_CHARACTERS) {
      throw new BadInputException(
          "the program is too large: it has more than " + MAX_CHARACTERS + " characters");
    }
    return ProgramStatementParser.read(ProgramSyntaxParser.parse(text));
  }

  public static BadInputException unbounded(ProgramSourcePosition loop) {
    return loop.error("for some packet, this loop does not end within " + MAX_ROUNDS + " rounds");
  }
}
