package io.interlock.bench.report;

import java.util.Locale;

/** Formats the numbers of a benchmark's report, alike in every locale. */
public final class ReportNumbers {
  private ReportNumbers() {}

  /** A number with thousands separators and this many decimals. */
  public static String figure(double value, int decimals) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  public static String percent(double fraction) {
    return figure(100 * fraction, 1) + "%";
  }
}
