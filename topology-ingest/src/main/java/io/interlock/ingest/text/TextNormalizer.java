package io.interlock.ingest.text;

import java.text.Normalizer;
import java.util.Locale;

/**
 * Normalises names, headings and yes-or-no words, so that case, spacing and Unicode form do not
 * affect comparisons.
 */
public final class TextNormalizer {
  private TextNormalizer() {}

  /** The text without space around it, no-break and zero-width spaces included. */
  public static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  /** The form in which two spellings of one name are equal: trimmed, composed and in lower case. */
  public static String folded(String name) {
    return Normalizer.normalize(trim(name), Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
  }

  /** A heading or key as its letters and digits alone, so that "Latency ms" is "latencyMs". */
  public static String headingKey(String heading) {
    StringBuilder key = new StringBuilder();
    folded(heading).codePoints().filter(Character::isLetterOrDigit).forEach(key::appendCodePoint);
    return key.toString();
  }

  /** The start of the first line that is neither blank nor a comment. */
  public static String firstLine(String text) {
    String line =
        text.lines()
            .map(TextNormalizer::trim)
            .filter(each -> !each.isEmpty() && !each.startsWith("#") && !each.startsWith("//"))
            .findFirst()
            .orElse("");
    return line.substring(0, Math.min(line.length(), 200));
  }

  /** Whether a label marks a spreadsheet's row or column of totals. */
  public static boolean meansTotal(String label) {
    return headingKey(label).matches("(grand|sub)?totals?|sum");
  }

  /** Yes or no, in any of the usual spellings. */
  public static boolean parseBoolean(String text, InputLocation place) {
    return switch (folded(text)) {
      case "true", "yes", "y", "1" -> true;
      case "false", "no", "n", "0" -> false;
      default -> throw place.error(InputLocation.quote(text) + " is neither true nor false");
    };
  }

  static boolean isSpace(char c) {
    return c <= ' ' || (c > 127 && (Character.isSpaceChar(c) || c == '\u200B'));
  }
}
