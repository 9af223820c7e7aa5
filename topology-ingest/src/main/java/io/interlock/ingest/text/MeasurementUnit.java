package io.interlock.ingest.text;

import java.util.Locale;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a number measures, and the units that it may be written in. */
public enum MeasurementUnit {
  /** A bare number. */
  NONE("a number"),
  /** A rate, held in Mbit/s. A capital B before "/s" or "ps" means bytes. */
  MBPS("a rate such as 400, 400 Mbps or 10G"),
  /** A time, held in milliseconds. */
  MS("a time such as 4.2 or 4.2 ms");

  private static final Pattern RATE =
      Pattern.compile("(?i)([kmgt]?)(?:(b|bits?|bytes?) ?(ps|/s|/sec|s)?|(?<=[kmgt])(?:b?e|ig))?");

  private final String example;

  MeasurementUnit(String example) {
    this.example = example;
  }

  String example() {
    return example;
  }

  /** The factor that converts the written unit to this one; empty if it measures something else. */
  public OptionalDouble factor(String written) {
    return switch (this) {
      case NONE -> OptionalDouble.empty();
      case MBPS -> rate(written);
      case MS -> time(written);
    };
  }

  private static OptionalDouble rate(String written) {
    Matcher parts = RATE.matcher(written);
    if (written.isEmpty() || !parts.matches()) {
      return OptionalDouble.empty();
    }
    String counted = parts.group(2) == null ? "" : parts.group(2);
    String per = parts.group(3) == null ? "" : parts.group(3);
    // Text in capitals, such as MBPS or 10GB, says nothing by its B, and links are rated in bits.
    boolean bytes =
        counted.toLowerCase(Locale.ROOT).startsWith("byte")
            || (counted.equals("B") && !per.equals(per.toUpperCase(Locale.ROOT)));
    if (bytes && per.isEmpty()) {
      return OptionalDouble.empty(); // An amount, not a rate.
    }
    double scale =
        switch (parts.group(1).toLowerCase(Locale.ROOT)) {
          case "k" -> 1e-3;
          case "m" -> 1;
          case "g" -> 1e3;
          case "t" -> 1e6;
          default -> 1e-6;
        };
    return OptionalDouble.of(bytes ? 8 * scale : scale);
  }

  private static OptionalDouble time(String written) {
    return switch (written.toLowerCase(Locale.ROOT)) {
      case "ns" -> OptionalDouble.of(1e-6);
      case "us", "usec", "\u00B5s", "\u03BCs" -> OptionalDouble.of(1e-3);
      case "ms", "msec" -> OptionalDouble.of(1);
      case "s", "sec" -> OptionalDouble.of(1e3);
      default -> OptionalDouble.empty();
    };
  }
}
