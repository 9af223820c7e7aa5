package io.interlock.bench.report;

import java.util.Arrays;

/** The median and the percentiles of a benchmark's samples. */
public final class SampleStatistics {
  private SampleStatistics() {}

  /** Of an even number of values, the mean of the middle two. */
  public static double median(double[] values) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  /** By nearest rank; NaN if there are no values. */
  public static double percentile(double[] values, double percent) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    return sorted.length == 0
        ? Double.NaN
        : sorted[(int) Math.ceil(percent / 100 * sorted.length) - 1];
  }
}
