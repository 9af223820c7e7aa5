package io.interlock.update.tcam;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.FieldMatches;
import java.util.Arrays;
import java.util.List;

/**
 * The packets that a rule matches, as one inclusive range in each field of the five-tuple.
 * Immutable.
 */
public final class FiveTupleRanges {
  /** The fields, in the order of their ranges. */
  public static final List<Field> FIELDS =
      List.of(Field.IPV4_SRC, Field.IPV4_DST, Field.PROTOCOL, Field.SRC_PORT, Field.DST_PORT);

  static final int BOUNDS = 10;

  /** Matches every packet. */
  public static final FiveTupleRanges ALL = all();

  /**
   * For each field, its low end and then its negated high end. With the negation, a smaller bound
   * always means a wider range.
   */
  private final long[] bounds;

  private FiveTupleRanges(long[] bounds) {
    this.bounds = bounds;
  }

  private static FiveTupleRanges all() {
    long[] bounds = new long[BOUNDS];
    for (int field = 0; field < FIELDS.size(); field++) {
      bounds[2 * field + 1] = -FieldMatches.fullMask(FIELDS.get(field));
    }
    return new FiveTupleRanges(bounds);
  }

  /**
   * The ranges that a rule's match covers.
   *
   * @throws BadInputException unless it matches only prefixes of the five fields, in their order
   */
  public static FiveTupleRanges of(List<FieldMatch> match) {
    long[] bounds = ALL.bounds.clone();
    int previous = -1;
    for (FieldMatch test : match) {
      int field = FIELDS.indexOf(test.getField());
      long full = FieldMatches.fullMask(test.getField());
      long free = full ^ test.getMask();
      boolean prefix = free >= 0 && free < full && (free & (free + 1)) == 0;
      if (field <= previous || !prefix || (test.getValue() & ~test.getMask()) != 0) {
        throw new BadInputException("an access entry cannot test " + test);
      }
      bounds[2 * field] = test.getValue();
      bounds[2 * field + 1] = -(test.getValue() | free);
      previous = field;
    }
    return new FiveTupleRanges(bounds);
  }

  /** A copy with another range in one field. */
  public FiveTupleRanges with(Field field, long low, long high) {
    long[] changed = bounds.clone();
    changed[2 * FIELDS.indexOf(field)] = low;
    changed[2 * FIELDS.indexOf(field) + 1] = -high;
    return new FiveTupleRanges(changed);
  }

  public long low(Field field) {
    return bounds[2 * FIELDS.indexOf(field)];
  }

  public long high(Field field) {
    return -bounds[2 * FIELDS.indexOf(field) + 1];
  }

  long bound(int bound) {
    return bounds[bound];
  }

  /** The largest value that this bound can have in any match that overlaps this one. */
  long overlapLimit(int bound) {
    return -bounds[bound ^ 1];
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof FiveTupleRanges ranges && Arrays.equals(bounds, ranges.bounds);
  }

  @Override
  public int hashCode() {
    long hash = 0;
    for (long bound : bounds) {
      hash = (hash + bound) * 0x9E37_79B9_7F4A_7C15L;
    }
    return Long.hashCode(hash);
  }

  @Override
  public String toString() {
    return FIELDS.stream().map(field -> low(field) + "-" + high(field)).toList().toString();
  }
}
