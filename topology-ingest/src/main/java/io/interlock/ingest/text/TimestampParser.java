package io.interlock.ingest.text;

import io.interlock.ingest.text.FileLocale.DateOrder;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses a timestamp in any common format into milliseconds since the epoch. One without a zone is
 * in UTC.
 */
public final class TimestampParser {
  /** For a time that stands alone, with no others to show the order of day and month. */
  public static final TimestampParser STANDALONE = new TimestampParser(Optional::empty);

  private static final Pattern EPOCH =
      Pattern.compile("\\d{1,19}([.,]\\d{1,9})?([eE]\\+?\\d\\d?)?");
  private static final Pattern SPREADSHEET_DAYS = Pattern.compile("[3-5]\\d{4}[.,]\\d{4,}");
  private static final Pattern COMPACT =
      Pattern.compile(
          "((?:19|20)\\d\\d)(0[1-9]|1[0-2])([0-3]\\d)(?:[T_ -](\\d\\d)(\\d\\d)(\\d\\d)?"
              + "|([0-2]\\d)([0-5]\\d)([0-5]\\d)?)?(Z|[+-]\\d{4})?");
  private static final Pattern CLOCK =
      Pattern.compile(
          "(?:T|\\bAT )?(?<![\\d:])(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?"
              + " ?(?:([AP])\\.?M\\.?)? ?(?:Z|UTC|GMT)? ?([+-]\\d\\d(?::?\\d\\d)?)?(?: UTC)?");
  private static final Pattern YEAR_LAST = Pattern.compile("(\\d\\d?)[/.-](\\d\\d?)[/.-]\\d");
  private static final Pattern WEEKDAY = Pattern.compile("\\b(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*");
  private static final Pattern DATE =
      Pattern.compile(
          "\\W*(\\d{1,4}|[A-Z]{3,9})(?:ST|ND|RD|TH)?\\W+(\\d\\d?|[A-Z]{3,9})(?:ST|ND|RD|TH)?"
              + "\\W+(\\d{1,4})\\W*");

  private final Supplier<Optional<DateOrder>> usualOrder;

  /** The usual order is asked for only when a date, such as 01/02/2024, can be read both ways. */
  public TimestampParser(Supplier<Optional<DateOrder>> usualOrder) {
    this.usualOrder = usualOrder;
  }

  /** The order of day and month in a date, if a number over 12 shows which is the day. */
  static Optional<DateOrder> orderShownBy(String text) {
    Matcher parts = YEAR_LAST.matcher(text);
    if (!parts.lookingAt()) {
      return Optional.empty();
    }
    if (Integer.parseInt(parts.group(1)) > 12) {
      return Optional.of(DateOrder.DMY);
    }
    return Integer.parseInt(parts.group(2)) > 12 ? Optional.of(DateOrder.MDY) : Optional.empty();
  }

  /**
   * Converts seconds, or milli-, micro- or nanoseconds, to milliseconds. For times after 1973, the
   * magnitude shows the unit.
   */
  public static long epochMs(BigDecimal count) {
    BigDecimal ms = count.movePointRight(3);
    for (int step = 0; step < 3 && ms.doubleValue() >= 1e14; step++) {
      ms = ms.movePointLeft(3);
    }
    return ms.setScale(0, RoundingMode.HALF_UP).min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue();
  }

  public long parseMs(String written, InputLocation place) {
    String text =
        written.length() > 80 ? "" : TextNormalizer.folded(written).toUpperCase(Locale.ROOT);
    if (SPREADSHEET_DAYS.matcher(text).matches()) {
      throw place.error(written + " looks like a spreadsheet's day number; format it as a date");
    }
    Matcher compact = COMPACT.matcher(text);
    try {
      if (compact.matches()) {
        return parseDateTime(expand(compact), place);
      }
      return EPOCH.matcher(text).matches()
          ? epochMs(new BigDecimal(text.replace(',', '.')))
          : parseDateTime(text, place);
    } catch (DateTimeException | NumberFormatException e) {
      throw place.error(
          InputLocation.quote(written)
              + " is not a time such as 2024-03-01T12:00:00Z or 1709294400");
    }
  }

  private static String expand(Matcher compact) {
    int hour = compact.group(4) == null ? 7 : 4;
    return "%s-%s-%s %s:%s:%s%s"
        .formatted(
            compact.group(1),
            compact.group(2),
            compact.group(3),
            group(compact, hour, "00"),
            group(compact, hour + 1, "00"),
            group(compact, hour + 2, "00"),
            group(compact, 10, ""));
  }

  private long parseDateTime(String text, InputLocation place) {
    Matcher clock = CLOCK.matcher(text);
    LocalTime time = LocalTime.MIDNIGHT;
    ZoneOffset zone = ZoneOffset.UTC;
    String rest = text;
    if (clock.find()) {
      time = timeOfDay(clock);
      zone = ZoneOffset.of(group(clock, 6, "Z"));
      rest = text.substring(0, clock.start()) + " " + text.substring(clock.end());
    }
    LocalDate date =
        rest.isBlank() && !text.isBlank()
            ? LocalDate.EPOCH
            : date(WEEKDAY.matcher(rest).replaceFirst(""), place);
    return date.atTime(time).toInstant(zone).toEpochMilli();
  }

  private static LocalTime timeOfDay(Matcher clock) {
    int hour = Integer.parseInt(clock.group(1));
    if (clock.group(5) != null && hour <= 12) {
      hour = hour % 12 + (clock.group(5).equals("P") ? 12 : 0);
    }
    return LocalTime.of(
        hour,
        Integer.parseInt(clock.group(2)),
        Integer.parseInt(group(clock, 3, "0")),
        Integer.parseInt((group(clock, 4, "") + "000000000").substring(0, 9)));
  }

  private LocalDate date(String text, InputLocation place) {
    Matcher parts = DATE.matcher(text);
    if (!parts.matches()) {
      throw new DateTimeException(text);
    }
    String first = parts.group(1);
    String second = parts.group(2);
    int last = Integer.parseInt(parts.group(3));
    if (first.length() == 4 && !isName(first)) {
      return LocalDate.of(Integer.parseInt(first), month(second), last);
    }
    int year = parts.group(3).length() > 2 ? last : last + (last < 70 ? 2000 : 1900);
    boolean dayFirst = !isName(first) && (isName(second) || isDayFirst(text, first, second, place));
    return LocalDate.of(
        year, month(dayFirst ? second : first), Integer.parseInt(dayFirst ? first : second));
  }

  private boolean isDayFirst(String date, String first, String second, InputLocation place) {
    int one = Integer.parseInt(first);
    int other = Integer.parseInt(second);
    if (one > 12 || other > 12 || one == other) {
      return one > 12;
    }
    String ambiguity =
        InputLocation.quote(date.strip())
            + " may have the day or the month first; settle it with --date-order dmy or mdy";
    // Dates with dots are written day first wherever they are used.
    return usualOrder
            .get()
            .or(() -> date.contains(".") ? Optional.of(DateOrder.DMY) : Optional.empty())
            .orElseThrow(() -> place.error(ambiguity))
        == DateOrder.DMY;
  }

  private static int month(String part) {
    for (Month month : Month.values()) {
      if (month.name().startsWith(part)) {
        return month.getValue();
      }
    }
    return Integer.parseInt(part);
  }

  private static boolean isName(String part) {
    return Character.isLetter(part.charAt(0));
  }

  private static String group(Matcher matcher, int group, String ifAbsent) {
    return matcher.group(group) == null ? ifAbsent : matcher.group(group);
  }
}
