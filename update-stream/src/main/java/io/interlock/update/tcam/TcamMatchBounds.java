package io.interlock.update.tcam;

import java.util.Arrays;
import java.util.List;

/**
 * The match ranges of numbered rules, laid out for fast overlap tests. Each end of a range (a
 * bound) is also put into one of at most 64 buckets that hold about equally many rules, which
 * {@link TcamOverlapIndex} uses to rule out candidates.
 */
final class TcamMatchBounds {
  static final int BUCKETS = 64;
  private static final int SAMPLE = 16 * BUCKETS;

  private final FiveTupleRanges[] matches;

  /**
   * The low and high ends of each rule's ranges, offset to fit an int. One flat array keeps them in
   * the CPU cache.
   */
  private final int[] bounds;

  private final byte[] boundBuckets;
  private final byte[] limitBuckets;

  TcamMatchBounds(List<TcamRule> rules) {
    matches = rules.stream().map(TcamRule::ranges).toArray(FiveTupleRanges[]::new);
    boundBuckets = new byte[matches.length * FiveTupleRanges.BOUNDS];
    limitBuckets = new byte[boundBuckets.length];
    bounds = new int[boundBuckets.length];
    long[][] starts = new long[FiveTupleRanges.BOUNDS][];
    Arrays.setAll(starts, this::bucketStarts);
    for (int at = 0; at < boundBuckets.length; at++) {
      int bound = at % FiveTupleRanges.BOUNDS;
      bounds[at] =
          (int) (Math.abs(matches[at / FiveTupleRanges.BOUNDS].bound(bound)) + Integer.MIN_VALUE);
      boundBuckets[at] =
          findBucket(starts[bound], matches[at / FiveTupleRanges.BOUNDS].bound(bound));
      limitBuckets[at] =
          findBucket(starts[bound], matches[at / FiveTupleRanges.BOUNDS].overlapLimit(bound));
    }
  }

  boolean overlap(int rule, int other) {
    int one = rule * FiveTupleRanges.BOUNDS;
    int two = other * FiveTupleRanges.BOUNDS;
    for (int low = 0; low < FiveTupleRanges.BOUNDS; low += 2) {
      if (bounds[one + low] > bounds[two + low + 1] || bounds[two + low] > bounds[one + low + 1]) {
        return false;
      }
    }
    return true;
  }

  int bucketOf(int rule, int bound) {
    return boundBuckets[rule * FiveTupleRanges.BOUNDS + bound];
  }

  /** The highest bucket that this bound can be in, for any rule that overlaps the given one. */
  int highestOverlappingBucket(int rule, int bound) {
    return limitBuckets[rule * FiveTupleRanges.BOUNDS + bound];
  }

  /** The smallest value of each bucket but the first, estimated from a sample of the rules. */
  private long[] bucketStarts(int bound) {
    long[] sample = new long[Math.min(SAMPLE, matches.length)];
    Arrays.setAll(sample, at -> matches[at * matches.length / sample.length].bound(bound));
    Arrays.sort(sample);
    long[] starts = new long[BUCKETS - 1];
    int count = 0;
    int bucketStart = 0;
    for (int at = 1; at < sample.length && count < starts.length; at++) {
      if (sample[at] != sample[at - 1] && (at - bucketStart) * BUCKETS >= sample.length) {
        starts[count++] = sample[at];
        bucketStart = at;
      }
    }
    return Arrays.copyOf(starts, count);
  }

  private static byte findBucket(long[] starts, long value) {
    int found = Arrays.binarySearch(starts, value);
    return (byte) (found >= 0 ? found + 1 : -found - 1);
  }
}
