package io.interlock.ingest.text;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Recognises one column of a table, or one attribute of a graph's node or edge, by any of its usual
 * headings, with or without a unit.
 */
public final class ColumnMatcher {
  private static final int MAX_CACHED = 1000;
  private static final Pattern BRACKETED = Pattern.compile("([^(\\[]*)[(\\[]([^)\\]]*)[)\\]]\\s*");

  private final MeasurementUnit unit;
  private final List<String> headings;

  /** Caches matches, because a graph file repeats the same few attribute names for each edge. */
  private final Map<String, OptionalDouble> matchCache = new ConcurrentHashMap<>();

  private ColumnMatcher(MeasurementUnit unit, List<String> headings) {
    this.unit = unit;
    this.headings = headings;
  }

  public static ColumnMatcher of(String... headings) {
    return of(MeasurementUnit.NONE, headings);
  }

  /**
   * The headings are the accepted names, in the form of {@link TextNormalizer#headingKey}. Messages
   * use the first.
   */
  public static ColumnMatcher of(MeasurementUnit unit, String... headings) {
    return new ColumnMatcher(unit, List.of(headings));
  }

  public MeasurementUnit unit() {
    return unit;
  }

  public String name() {
    return headings.get(0);
  }

  /**
   * If the heading names this column, returns the factor for numbers that have no unit of their
   * own: 1000 for "Capacity (Gbps)", "capacity_gbps" or just "Gbps".
   */
  public OptionalDouble match(String heading) {
    if (heading.length() > 80) {
      return OptionalDouble.empty();
    }
    if (matchCache.size() > MAX_CACHED) {
      matchCache.clear();
    }
    return matchCache.computeIfAbsent(heading, this::factorOf);
  }

  private OptionalDouble factorOf(String heading) {
    if (headings.contains(TextNormalizer.headingKey(heading)) && unit.factor(heading).isEmpty()) {
      return OptionalDouble.of(1);
    }
    Matcher bracketed = BRACKETED.matcher(heading);
    if (bracketed.matches() && headings.contains(TextNormalizer.headingKey(bracketed.group(1)))) {
      return unit == MeasurementUnit.NONE
          ? OptionalDouble.of(1)
          : unit.factor(bracketed.group(2).strip());
    }
    for (int cut = heading.length() - 1; cut >= 0 && unit != MeasurementUnit.NONE; cut--) {
      String stem = TextNormalizer.headingKey(heading.substring(0, cut));
      OptionalDouble factor = unit.factor(heading.substring(cut).replace('_', '/'));
      boolean unitAlone =
          cut == 0 && unit == MeasurementUnit.MBPS && heading.matches("(?i).+[p/_]s(ec)?");
      if (factor.isPresent() && (unitAlone || headings.contains(stem))) {
        return factor;
      }
    }
    return OptionalDouble.empty();
  }
}
