package io.interlock.update.tcam;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.Matches;
import java.util.Arrays;
import java.util.List;

/**
 * The packets that a rule matches, as one inclusive range in each field of the five-tuple.
 * Immutable.
 */
public final class Box {
  /** The fields, in the order of their ranges. */
  public static final List<Field> FIELDS =
      List.of(Field.IPV4_SRC, Field.IPV4_DST, Field.PROTOCOL, Field.SRC_PORT, Field.DST_PORT);

  static final int BOUNDS = 10;

  /** Matches every packet. */
  public static final Box ALL = all();

  /**
   * For each field, its low end and then its negated high end. With the negation, a smaller bound
   * always means a wider range.
   */
  private final long[] bounds;

  private Box(long[] bounds) {
    this.bounds = bounds;
  }

  private static Box all() {
    long[] bounds = new long[BOUNDS];
    for (int field = 0; field < FIELDS.size(); field++) {
      bounds[2 * field + 1] = -Matches.fullMask(FIELDS.get(field));
    }
    return new Box(bounds);
  }

  /**
   * The ranges that a rule's match covers.
   *
   * @throws BadInputException unless it matches only prefixes of the five fields, in their order
   */
  public static Box of(List<FieldMatch> match) {
    long[] bounds = ALL.bounds.clone();
    int previous = -1;
    for (FieldMatch test : match) {
      int field = FIELDS.indexOf(test.getField());
      long full = Matches.fullMask(test.getField());
      long free = full ^ test.getMask();
      boolean prefix = free >= 0 && free < full && (free & (free + 1)) == 0;
      if (field <= previous || !prefix || (test.getValue() & ~test.getMask()) != 0) {
        throw new BadInputException("an access entry cannot test " + test);
      }
      bounds[2 * field] = test.getValue();
      bounds[2 * field + 1] = -(test.getValue() | free);
      previous = field;
    }
    return new Box(bounds);
  }

  /** A copy with another range in one field. */
  public Box with(Field field, long low, long high) {
    long[] changed = bounds.clone();
    changed[2 * FIELDS.indexOf(field)] = low;
    changed[2 * FIELDS.indexOf(field) + 1] = -high;
    return new Box(changed);
  }

  public long low(Field field) {
    return bounds[2 * FIELDS.indexOf(field)];
  }

  public long high(Field field) {
    return -bounds[2 * FIELDS.indexOf(field) + 1];
  }

  public boolean overlaps(Box other) {
    for (int bound = 0; bound < BOUNDS; bound++) {
      if (other.bounds[bound] > overlapLimit(bound)) {
        return false;
      }
    }
    return true;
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
    return other instanceof Box box && Arrays.equals(bounds, box.bounds);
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
