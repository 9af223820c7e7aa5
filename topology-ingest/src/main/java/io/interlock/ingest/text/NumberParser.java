package io.interlock.ingest.text;

import io.interlock.ingest.text.FileLocale.DecimalMark;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses numbers with either decimal mark, thousands separators and units. */
public final class NumberParser {
  /** For formats that programs write, where a point is always the decimal mark. */
  public static final NumberParser DECIMAL_POINT =
      new NumberParser(() -> Optional.of(DecimalMark.POINT));

  private static final int MAX_LENGTH = 100;
  private static final Pattern QUANTITY =
      Pattern.compile("([+-]?)([\\d.,](?:[\\d.,' _]*[\\d.,])?)([eE][+-]?\\d{1,3})? *([^\\d.,]*)");
  private static final Pattern AMBIGUOUS = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern WITH_POINT =
      Pattern.compile("(?=.*\\d)(\\d*|[1-9]\\d{0,2}([,' _])(\\d{2,3}\\2)*\\d{3})(\\.\\d*)?");
  private static final Pattern WITH_COMMA =
      Pattern.compile("(?=.*\\d)(\\d*|[1-9]\\d{0,2}([.' _])(\\d{3}\\2)*\\d{3})(,\\d+)?");

  private final Supplier<Optional<DecimalMark>> usualMark;

  /** The usual mark is asked for only when a number, such as 1,234, can be read both ways. */
  NumberParser(Supplier<Optional<DecimalMark>> usualMark) {
    this.usualMark = usualMark;
  }

  /** Multiplies without the rounding error that would turn 9953280 kbit/s into 9953.280000001. */
  public static double scaled(double value, double factor) {
    if (factor == 1 || !Double.isFinite(value)) {
      return value;
    }
    return factor < 1 && Math.rint(1 / factor) * factor == 1
        ? value / Math.rint(1 / factor)
        : BigDecimal.valueOf(value).multiply(BigDecimal.valueOf(factor)).doubleValue();
  }

  /** The decimal mark that a number uses, if it can be read only one way. */
  static Optional<DecimalMark> markShownBy(String text) {
    Matcher parts = QUANTITY.matcher(text.length() > MAX_LENGTH ? "" : normalised(text));
    if (!parts.matches()) {
      return Optional.empty();
    }
    boolean point = WITH_POINT.matcher(parts.group(2)).matches();
    boolean comma = WITH_COMMA.matcher(parts.group(2)).matches();
    return point == comma
        ? Optional.empty()
        : Optional.of(point ? DecimalMark.POINT : DecimalMark.COMMA);
  }

  public double parse(String text, MeasurementUnit unit, InputLocation place) {
    return parse(text, unit, 1, place);
  }

  /**
   * A finite number, in the given unit.
   *
   * @param bareFactor what a number is multiplied by if it names no unit of its own
   */
  public double parse(String text, MeasurementUnit unit, double bareFactor, InputLocation place) {
    if (isPlainDecimal(text)) {
      return scaled(Double.parseDouble(text), bareFactor);
    }
    Matcher parts = QUANTITY.matcher(text.length() > MAX_LENGTH ? "" : normalised(text));
    Supplier<RuntimeException> wrong =
        () -> place.error(InputLocation.quote(text) + " is not " + unit.example());
    if (!parts.matches()) {
      throw wrong.get();
    }
    String digits = digits(parts.group(2), place).orElseThrow(wrong);
    String exponent = parts.group(3) == null ? "" : parts.group(3);
    double factor =
        parts.group(4).isEmpty() ? bareFactor : unit.factor(parts.group(4)).orElseThrow(wrong);
    double value = scaled(Double.parseDouble(parts.group(1) + digits + exponent), factor);
    if (!Double.isFinite(value)) {
      throw place.error(InputLocation.quote(text) + " is not a finite number");
    }
    return value;
  }

  private Optional<String> digits(String written, InputLocation place) {
    boolean point = WITH_POINT.matcher(written).matches();
    if (AMBIGUOUS.matcher(written).matches()) {
      String ambiguity =
          "%s may be %s or %s; settle it with --decimal point or --decimal comma"
              .formatted(written, written.replace(',', '.'), written.replaceAll("[.,]", ""));
      point = usualMark.get().orElseThrow(() -> place.error(ambiguity)) == DecimalMark.POINT;
    } else if (!point && !WITH_COMMA.matcher(written).matches()) {
      return Optional.empty();
    }
    return Optional.of(written.replaceAll(point ? "[^\\d.]" : "[^\\d,]", "").replace(',', '.'));
  }

  /**
   * Detects the common case, which needs no regular expression: digits, and perhaps a point that
   * cannot be a thousands separator.
   */
  private static boolean isPlainDecimal(String text) {
    int point = text.indexOf('.');
    boolean plain = !text.isEmpty() && text.length() < 30 && point != 0;
    for (int index = 0; plain && index < text.length(); index++) {
      plain = index == point || (text.charAt(index) >= '0' && text.charAt(index) <= '9');
    }
    return plain && (point < 0 || point > 3 || text.length() - point != 4);
  }

  private static String normalised(String text) {
    return TextNormalizer.trim(Normalizer.normalize(text, Normalizer.Form.NFKC))
        .replace('\u2212', '-')
        .replace('\u2019', '\'');
  }
}
