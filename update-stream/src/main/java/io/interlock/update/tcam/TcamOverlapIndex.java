package io.interlock.update.tcam;

import java.util.function.IntConsumer;
import java.util.function.IntPredicate;

/**
 * Holds rules in a row of positions, such as TCAM slots, and finds those that overlap a given rule,
 * nearest first.
 *
 * <p>It follows "High-Speed Policy-based Packet Forwarding Using Efficient Multi-dimensional Range
 * Matching" (Lakshman and Stiliadis): each bound has bit vectors over the positions, and
 * intersecting them rules out 64 positions at a time. Unlike the paper, it keeps a vector for each
 * of a few buckets of values and not for every value. That makes the index small enough to update,
 * and still leaves few candidates to test exactly.
 */
final class TcamOverlapIndex {
  static final int NONE = -1;

  /** The direction toward position 0, where priorities are highest. */
  static final int UP = -1;

  static final int DOWN = 1;

  private final TcamMatchBounds matchBounds;
  private final int[] rules;

  /**
   * For each bound and bucket, the positions whose rule has that bound in that bucket or a lower
   * one.
   */
  private final long[][][] vectors;

  /** Keeps and changes the given array, which holds a rule or {@link #NONE} for each position. */
  TcamOverlapIndex(TcamMatchBounds matchBounds, int[] rules) {
    this.matchBounds = matchBounds;
    this.rules = rules;
    vectors =
        new long[FiveTupleRanges.BOUNDS][TcamMatchBounds.BUCKETS]
            [(rules.length + Long.SIZE - 1) / Long.SIZE];
    for (int bound = 0; bound < FiveTupleRanges.BOUNDS; bound++) {
      long[][] byBucket = vectors[bound];
      for (int position = 0; position < rules.length; position++) {
        if (rules[position] != NONE) {
          byBucket[matchBounds.bucketOf(rules[position], bound)][position / Long.SIZE] |=
              1L << position;
        }
      }
      for (int bucket = 1; bucket < TcamMatchBounds.BUCKETS; bucket++) {
        for (int word = 0; word < byBucket[bucket].length; word++) {
          byBucket[bucket][word] |= byBucket[bucket - 1][word];
        }
      }
    }
  }

  int positionCount() {
    return rules.length;
  }

  int ruleAt(int position) {
    return rules[position];
  }

  void put(int position, int rule) {
    rules[position] = rule;
    toggle(position);
  }

  void clear(int position) {
    toggle(position);
    rules[position] = NONE;
  }

  /**
   * The first position past {@code from} whose rule passes the filter and overlaps the given rule.
   * If there is none, returns the position just outside that end of the row.
   */
  int nearest(int rule, int from, int direction, IntPredicate wantedRule) {
    return scan(rule, from, direction, wantedRule, position -> true);
  }

  /**
   * Visits every position past {@code from} whose rule passes the filter and overlaps the given
   * rule, nearest first.
   */
  void forEach(int rule, int from, int direction, IntPredicate wantedRule, IntConsumer visit) {
    scan(
        rule,
        from,
        direction,
        wantedRule,
        position -> {
          visit.accept(position);
          return false;
        });
  }

  private int scan(int rule, int from, int direction, IntPredicate wanted, IntPredicate stopsAt) {
    int first = from + direction;
    int pastTheEnd = direction == DOWN ? rules.length : -1;
    if (first < 0 || first >= rules.length) {
      return pastTheEnd;
    }
    long[][] rows = new long[FiveTupleRanges.BOUNDS][];
    for (int bound = 0; bound < FiveTupleRanges.BOUNDS; bound++) {
      rows[bound] = vectors[bound][matchBounds.highestOverlappingBucket(rule, bound)];
    }
    long bits = direction == DOWN ? -1L << first : -1L >>> ~first;
    for (int word = first / Long.SIZE; word >= 0 && word < rows[0].length; word += direction) {
      // The first four bounds are those of the two addresses, which alone rule out most words.
      bits &= rows[0][word] & rows[1][word] & rows[2][word] & rows[3][word];
      for (int bound = 4; bits != 0 && bound < FiveTupleRanges.BOUNDS; bound++) {
        bits &= rows[bound][word];
      }
      while (bits != 0) {
        long bit = direction == DOWN ? Long.lowestOneBit(bits) : Long.highestOneBit(bits);
        int position = word * Long.SIZE + Long.numberOfTrailingZeros(bit);
        int other = rules[position];
        if (wanted.test(other) && matchBounds.overlap(rule, other) && stopsAt.test(position)) {
          return position;
        }
        bits ^= bit;
      }
      bits = -1L;
    }
    return pastTheEnd;
  }

  private void toggle(int position) {
    for (int bound = 0; bound < FiveTupleRanges.BOUNDS; bound++) {
      for (int bucket = matchBounds.bucketOf(rules[position], bound);
          bucket < TcamMatchBounds.BUCKETS;
          bucket++) {
        vectors[bound][bucket][position / Long.SIZE] ^= 1L << position;
      }
    }
  }
}
