package io.interlock.update.tcam;

import java.util.Arrays;
import java.util.List;

/**
 * The match ranges of numbered rules, laid out for fast overlap tests. Each end of a range (a
 * bound) is also put into one of at most 64 buckets that hold about equally many rules, which
 * {@link OverlapIndex} uses to rule out candidates.
 */
final class Shapes {
  static final int GRADES = 64;
  private static final int SAMPLE = 16 * GRADES;

  private final Box[] boxes;

  /**
   * The low and high ends of each rule's ranges, offset to fit an int. One flat array keeps them in
   * the CPU cache.
   */
  private final int[] bounds;

  private final byte[] boundGrades;
  private final byte[] limitGrades;

  Shapes(List<TcamRule> rules) {
    boxes = rules.stream().map(TcamRule::box).toArray(Box[]::new);
    boundGrades = new byte[boxes.length * Box.BOUNDS];
    limitGrades = new byte[boundGrades.length];
    bounds = new int[boundGrades.length];
    long[][] cuts = new long[Box.BOUNDS][];
    Arrays.setAll(cuts, this::cuts);
    for (int at = 0; at < boundGrades.length; at++) {
      int bound = at % Box.BOUNDS;
      bounds[at] = (int) (Math.abs(boxes[at / Box.BOUNDS].bound(bound)) + Integer.MIN_VALUE);
      boundGrades[at] = grade(cuts[bound], boxes[at / Box.BOUNDS].bound(bound));
      limitGrades[at] = grade(cuts[bound], boxes[at / Box.BOUNDS].limit(bound));
    }
  }

  boolean overlap(int rule, int other) {
    int one = rule * Box.BOUNDS;
    int two = other * Box.BOUNDS;
    for (int low = 0; low < Box.BOUNDS; low += 2) {
      if (bounds[one + low] > bounds[two + low + 1] || bounds[two + low] > bounds[one + low + 1]) {
        return false;
      }
    }
    return true;
  }

  int boundGrade(int rule, int bound) {
    return boundGrades[rule * Box.BOUNDS + bound];
  }

  /** The highest bucket that this bound can be in, for any rule that overlaps the given one. */
  int limitGrade(int rule, int bound) {
    return limitGrades[rule * Box.BOUNDS + bound];
  }

  /** The smallest value of each bucket but the first, estimated from a sample of the rules. */
  private long[] cuts(int bound) {
    long[] sample = new long[Math.min(SAMPLE, boxes.length)];
    Arrays.setAll(sample, at -> boxes[at * boxes.length / sample.length].bound(bound));
    Arrays.sort(sample);
    long[] cuts = new long[GRADES - 1];
    int count = 0;
    int gradeStart = 0;
    for (int at = 1; at < sample.length && count < cuts.length; at++) {
      if (sample[at] != sample[at - 1] && (at - gradeStart) * GRADES >= sample.length) {
        cuts[count++] = sample[at];
        gradeStart = at;
      }
    }
    return Arrays.copyOf(cuts, count);
  }

  private static byte grade(long[] cuts, long value) {
    int found = Arrays.binarySearch(cuts, value);
    return (byte) (found >= 0 ? found + 1 : -found - 1);
  }
}
