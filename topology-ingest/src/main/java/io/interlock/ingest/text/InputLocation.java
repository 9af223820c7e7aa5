package io.interlock.ingest.text;

import io.interlock.schemas.BadInputException;

/**
 * A location in an input file or record, for error messages. Its text is built only when an error
 * or notice needs it.
 */
@FunctionalInterface
public interface InputLocation {
  /** Such as {@code line 7, links[3].capacity}. */
  String where();

  static InputLocation line(long number) {
    return () -> "line " + number;
  }

  static InputLocation element(String list, int index) {
    return () -> list + "[" + index + "]";
  }

  /** A user's text for a message: in quotes, on one line, and cut if it is long. */
  static String quote(String text) {
    String shown = text.length() > 60 ? text.substring(0, 60) + "..." : text;
    return '"' + shown.replaceAll("\\p{Cc}", "\uFFFD") + '"';
  }

  default BadInputException error(String cause) {
    String where = where();
    return new BadInputException(where.isEmpty() ? cause : where + ": " + cause);
  }
}
