package io.interlock.update.forwarding;

import java.util.Arrays;

/** Rounds traffic shares to the integer bucket weights of a select group. */
final class BucketWeightRounding {
  /** The most that OpenFlow's 16 bits hold. */
  private static final int COARSE_TOTAL = 65_535;

  private static final int FINE_TOTAL = 1 << 30;

  /** The largest sum of weights that is tried in the search for an exact ratio. */
  private static final int MAX_EXACT_TOTAL = 1024;

  private static final double RATIO_TOLERANCE = 1e-8;

  private final int total;

  /** With a quantum, weights fit 16 bits. Without one, they are right to nine digits. */
  BucketWeightRounding(double quantum) {
    total = quantum > 0 ? COARSE_TOTAL : FINE_TOTAL;
  }

  /** The smallest integers in the same ratio as these positive rates, or else the closest. */
  int[] round(double[] rates) {
    if (rates.length == 1) {
      return new int[] {1};
    }
    double sum = Arrays.stream(rates).sum();
    int parts = 1;
    while (parts <= MAX_EXACT_TOTAL && !divides(rates, parts / sum)) {
      parts++;
    }
    double scale = (parts <= MAX_EXACT_TOTAL ? parts : total) / sum;
    return Arrays.stream(rates)
        .mapToInt(rate -> (int) Math.max(1, Math.round(rate * scale)))
        .toArray();
  }

  private static boolean divides(double[] rates, double scale) {
    for (double rate : rates) {
      if (Math.abs(rate * scale - Math.rint(rate * scale)) > RATIO_TOLERANCE * rate * scale) {
        return false;
      }
    }
    return true;
  }
}
