package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import io.interlock.records.Field;
import io.interlock.schemas.table.FieldMatches;
import java.util.List;
import java.util.Optional;

/** The header fields that a program can read, in the order that decision graphs test them. */
public enum PacketField {
  SRC_IP(Field.IPV4_SRC, "srcIP", "srcAddr"),
  DST_IP(Field.IPV4_DST, "dstIP", "dstAddr"),
  PROTO(Field.PROTOCOL, "proto", "protocol"),
  SRC_PORT(Field.SRC_PORT, "srcPort"),
  DST_PORT(Field.DST_PORT, "dstPort"),
  DSCP(Field.DSCP, "dscp");

  public static final List<PacketField> ALL = List.of(values());

  private final Field onSwitch;

  @SuppressWarnings("ImmutableEnumChecker") // Made by List.of.
  private final List<String> names;

  PacketField(Field onSwitch, String... names) {
    this.onSwitch = onSwitch;
    this.names = List.of(names);
  }

  public static Optional<PacketField> named(String name) {
    return ALL.stream()
        .filter(field -> field.names.stream().anyMatch(name::equalsIgnoreCase))
        .findFirst();
  }

  /** The error message for a name that is not a field's. */
  public static String unknown(String name) {
    return "a packet has no field \"" + name + "\"; its fields are " + ALL;
  }

  public Field onSwitch() {
    return onSwitch;
  }

  /** Its index in {@link #ALL}, which is the level that tests it in a decision diagram. */
  public int level() {
    return ALL.indexOf(this);
  }

  public int bits() {
    return Long.bitCount(FieldMatches.fullMask(onSwitch));
  }

  /** How many values it has. */
  public long size() {
    return 1L << bits();
  }

  public boolean isAddress() {
    return this == SRC_IP || this == DST_IP;
  }

  /** What a program sees when the field holds these bits. */
  public ProgramValue valueOf(long bits) {
    return isAddress() ? new Prefix(bits, Prefix.HOST) : new WholeNumber(bits);
  }

  @Override
  public String toString() {
    return names.get(0);
  }
}
