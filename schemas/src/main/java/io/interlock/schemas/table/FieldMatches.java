package io.interlock.schemas.table;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;

/** Makes field matches in their one canonical form, so that equal tests compare equal. */
public final class FieldMatches {
  private FieldMatches() {}

  /** The mask of all of a field's bits. */
  public static long fullMask(Field field) {
    return switch (field) {
      case METADATA -> -1L;
      case IN_PORT, IPV4_SRC, IPV4_DST -> 0xFFFF_FFFFL;
      case TAG -> 0xF_FFFFL;
      case SRC_PORT, DST_PORT -> 0xFFFFL;
      case PROTOCOL -> 0xFFL;
      case DSCP -> 0x3FL;
    };
  }

  public static FieldMatch exact(Field field, long value) {
    return masked(field, value, fullMask(field));
  }

  public static FieldMatch masked(Field field, long value, long mask) {
    long bits = mask & fullMask(field);
    return new FieldMatch(field, value & bits, bits);
  }

  /** Matches an IPv4 prefix such as {@code 10.0.1.0/24}, or one address. */
  public static FieldMatch prefix(Field field, String cidr) {
    return prefix(
        field,
        IpPrefix.parse(cidr)
            .filter(parsed -> isIpv4(cidr))
            .orElseThrow(
                () ->
                    new BadInputException(
                        "\"" + cidr + "\" is not an IPv4 prefix such as 10.0.1.0/24")));
  }

  public static FieldMatch prefix(Field field, IpPrefix ipv4) {
    return masked(field, ipv4.ipv4Address(), -1L << (Integer.SIZE - ipv4.ipv4Length()));
  }

  /** Whether a switch's prefix is one that rules can match. IPv6 prefixes only locate traffic. */
  public static boolean isIpv4(String cidr) {
    return cidr.indexOf(':') < 0;
  }
}
