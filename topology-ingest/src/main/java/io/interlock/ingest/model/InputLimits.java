package io.interlock.ingest.model;

import io.interlock.ingest.text.InputLocation;
import java.util.Locale;

/** The bounds on counts and values. Input beyond them is refused. */
public final class InputLimits {
  public static final int MAX_SWITCHES = 20_000;
  public static final int MAX_LINKS = 200_000;
  public static final int MAX_PREFIXES = 200_000;
  public static final int MAX_FLOWS = 4_000_000;
  public static final int MAX_NAME_LENGTH = 256;

  /** Far beyond any real rate or time, and low enough that no sum of them overflows. */
  public static final double MAX_AMOUNT = 1e15;

  private InputLimits() {}

  public static void requireAtMost(long count, int limit, String what, InputLocation place) {
    if (count > limit) {
      throw place.error(String.format(Locale.ROOT, "more than the limit of %,d %s", limit, what));
    }
  }

  /** Returns a rate, time or weight if it is finite, not negative and within the limit. */
  public static double requireAmount(double value, String what, InputLocation place) {
    if (!Double.isFinite(value)) {
      throw place.error(what + " is " + value + ", not a finite number");
    }
    if (value < 0) {
      throw place.error(what + " is negative (" + value + ")");
    }
    if (value > MAX_AMOUNT) {
      throw place.error(what + " is " + value + ", over the limit of " + MAX_AMOUNT);
    }
    return value + 0.0; // Turns -0.0 into 0.0.
  }

  /**
   * Returns a flow's weight if it is positive. A flow of weight 0 would get no share of any link.
   */
  public static double requireWeight(double value, InputLocation place) {
    if (requireAmount(value, "weight", place) == 0) {
      throw place.error("weight is 0, but has to be positive");
    }
    return value;
  }

  public static void requireName(String name, String what, InputLocation place) {
    requireName(name, MAX_NAME_LENGTH, what, place);
  }

  static void requireName(String name, int maxLength, String what, InputLocation place) {
    if (name.isBlank()) {
      throw place.error(what + " is empty");
    }
    if (name.length() > maxLength) {
      throw place.error(what + " is longer than the limit of " + maxLength + " characters");
    }
    for (int index = 0; index < name.length(); ) {
      int point = name.codePointAt(index);
      if (Character.isISOControl(point) || Character.getType(point) == Character.SURROGATE) {
        throw place.error(
            what + " " + InputLocation.quote(name) + " holds an unprintable character");
      }
      index += Character.charCount(point);
    }
  }
}
