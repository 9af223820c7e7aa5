package io.interlock.policy.access;

import io.interlock.schemas.BadInputException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;

/** Splits one line of an access list into words, and hands them out in order. */
final class AccessRuleTokenizer {
  private static final Pattern WORD = Pattern.compile("\\S+");
  private static final Pattern NUMBER = Pattern.compile("\\d{1,9}");
  private static final int LONGEST_SHOWN = 40;

  private final Deque<String> rest = new ArrayDeque<>();

  AccessRuleTokenizer(String line) {
    WORD.matcher(line).results().forEach(word -> rest.add(word.group()));
  }

  boolean hasNext() {
    return !rest.isEmpty();
  }

  String next(String expected) {
    if (rest.isEmpty()) {
      throw new BadInputException("the rule ends where " + expected + " should follow");
    }
    return rest.remove();
  }

  /** Takes the next word if it is this one. */
  boolean skip(String word) {
    return word.equals(rest.peek()) && rest.remove(word);
  }

  boolean skip(Pattern form) {
    return hasNext() && form.matcher(rest.element()).matches() && skip(rest.element());
  }

  void requireEnd() {
    if (hasNext()) {
      throw unexpected(rest.element(), "the end of the rule");
    }
  }

  static int number(String word, String expected) {
    if (!NUMBER.matcher(word).matches()) {
      throw unexpected(word, expected);
    }
    return Integer.parseInt(word);
  }

  static BadInputException unexpected(String word, String expected) {
    String shown = word.length() > LONGEST_SHOWN ? word.substring(0, LONGEST_SHOWN) + "..." : word;
    return new BadInputException("expected " + expected + ", found \"" + shown + "\"");
  }
}
