package io.interlock.update.dependency;

import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * Forecasts how far the steps that have not started would raise one resource's use if they ran in
 * ranked order. It is a segment tree, so a query and the removal of a step both take logarithmic
 * time.
 */
final class PeakUsageForecast {
  /** The peak of a stretch in which no step takes anything. */
  static final long NO_PEAK = Long.MIN_VALUE / 2;

  private final int[] ranks;
  private final int leaves;
  private final long[] sum;
  private final long[] peak;

  PeakUsageForecast(UpdateDependencyGraph graph, int resource, int[] rankOf, IntPredicate started) {
    int[] steps = graph.claimants[resource];
    long[] byRank = new long[steps.length];
    Arrays.setAll(byRank, at -> (long) rankOf[steps[at]] << 32 | steps[at]);
    Arrays.sort(byRank);
    ranks = new int[steps.length];
    leaves = Integer.highestOneBit(steps.length) * 2;
    sum = new long[2 * leaves];
    peak = new long[2 * leaves];
    Arrays.fill(peak, NO_PEAK);
    for (int at = 0; at < steps.length; at++) {
      ranks[at] = (int) (byRank[at] >> 32);
      int step = (int) byRank[at];
      long amount = started.test(step) ? 0 : graph.amount(step, resource);
      sum[leaves + at] = amount;
      peak[leaves + at] = amount > 0 ? amount : NO_PEAK;
    }
    for (int node = leaves - 1; node > 0; node--) {
      combine(node);
    }
  }

  void removeStep(int rank) {
    int node = leaves + Arrays.binarySearch(ranks, rank);
    sum[node] = 0;
    peak[node] = NO_PEAK;
    for (node /= 2; node > 0; node /= 2) {
      combine(node);
    }
  }

  /** The highest rise that any step ranked before this one would reach. */
  long peakBefore(int rank) {
    long highest = NO_PEAK;
    for (int node = leaves + Arrays.binarySearch(ranks, rank); node > 1; node /= 2) {
      if (node % 2 == 1) {
        highest = join(node - 1, highest);
      }
    }
    return highest;
  }

  private void combine(int node) {
    sum[node] = sum[2 * node] + sum[2 * node + 1];
    peak[node] = join(2 * node, peak[2 * node + 1]);
  }

  private long join(int left, long rightPeak) {
    return rightPeak == NO_PEAK ? peak[left] : Math.max(peak[left], sum[left] + rightPeak);
  }
}
