package io.interlock.dataplane.emulator;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.FieldMatches;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/** The headers of a packet: a value for every field that rules can test. Immutable. */
@SuppressWarnings("EnumOrdinal") // The ordinals index an array in memory, and are never stored.
public final class PacketHeaders {
  private static final Field[] FIELDS = Field.values();

  /** The packet whose fields are all 0. */
  public static final PacketHeaders BLANK = new PacketHeaders(new long[FIELDS.length]);

  private final long[] values;

  private PacketHeaders(long[] values) {
    this.values = values;
  }

  /** The lowest packet that passes the tests. */
  public static PacketHeaders matching(List<FieldMatch> tests) {
    return BLANK.adjustedTo(tests);
  }

  /** The bits that the tests look at. */
  public static PacketHeaders maskOf(List<FieldMatch> tests) {
    long[] masks = new long[FIELDS.length];
    for (FieldMatch test : tests) {
      masks[test.getField().ordinal()] = test.getMask();
    }
    return new PacketHeaders(masks);
  }

  public long get(Field field) {
    return values[field.ordinal()];
  }

  public PacketHeaders with(Field field, long value) {
    if (get(field) == value) {
      return this;
    }
    long[] changed = values.clone();
    changed[field.ordinal()] = value;
    return new PacketHeaders(changed);
  }

  /** Sets an address field from dotted text such as {@code 10.0.1.5}. */
  public PacketHeaders with(Field field, String address) {
    return with(field, FieldMatches.prefix(field, address).getValue());
  }

  /** This packet with the fewest bits changed that make it pass the tests. */
  public PacketHeaders adjustedTo(List<FieldMatch> tests) {
    long[] changed = values.clone();
    for (FieldMatch test : tests) {
      int field = test.getField().ordinal();
      changed[field] = (changed[field] & ~test.getMask()) | test.getValue();
    }
    return new PacketHeaders(changed);
  }

  /** This packet with every bit outside the mask cleared. */
  public PacketHeaders masked(PacketHeaders mask) {
    long[] kept = new long[values.length];
    for (int field = 0; field < kept.length; field++) {
      kept[field] = values[field] & mask.values[field];
    }
    return new PacketHeaders(kept);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof PacketHeaders packet && Arrays.equals(values, packet.values);
  }

  @Override
  public int hashCode() {
    // Addresses, tags and ports count up in step, which makes the usual factor of 31 collide.
    long hash = 0;
    for (long value : values) {
      hash = (hash + value) * 0x9E37_79B9_7F4A_7C15L;
    }
    return Long.hashCode(hash);
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(",", "{", "}");
    for (Field field : FIELDS) {
      if (get(field) != 0) {
        text.add(field + "=" + get(field));
      }
    }
    return text.toString();
  }
}
