package io.interlock.schemas.network;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A range of IPv4 or IPv6 addresses; one address is a range of full length. IPv4 is held in its
 * IPv6-mapped form, so {@code length} counts from the start of 128 bits.
 */
public record IpPrefix(long high, long low, int length) {
  private static final long IPV4_MAPPED = 0xFFFFL << 32;
  private static final int IPV4_START = 96;
  private static final Pattern IPV6_LITERAL =
      Pattern.compile("[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{1,43}");

  public static IpPrefix ipv4(long address, int length) {
    return new IpPrefix(0, IPV4_MAPPED | address, 128).truncatedTo(IPV4_START + length);
  }

  /** Reads CIDR notation or one address. Bits beyond the length are cleared. */
  public static Optional<IpPrefix> parse(String text) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return address(text);
    }
    String digits = text.substring(slash + 1);
    if (!digits.matches("\\d{1,3}")) {
      return Optional.empty();
    }
    int length = Integer.parseInt(digits) + (text.indexOf(':') < 0 ? IPV4_START : 0);
    return address(text.substring(0, slash))
        .filter(a -> length <= 128)
        .map(a -> a.truncatedTo(length));
  }

  public static Optional<IpPrefix> address(String text) {
    return text.indexOf(':') < 0 ? parseIpv4(text) : parseIpv6(text);
  }

  private static Optional<IpPrefix> parseIpv4(String text) {
    long address = 0;
    int octets = 0;
    int octet = -1;
    for (int index = 0; index <= text.length(); index++) {
      char c = index < text.length() ? text.charAt(index) : '.';
      if (c >= '0' && c <= '9' && octet <= 25) {
        octet = Math.max(octet, 0) * 10 + c - '0';
      } else if (c == '.' && octet >= 0 && octet <= 255) {
        address = address << 8 | octet;
        octets++;
        octet = -1;
      } else {
        return Optional.empty();
      }
    }
    return octets == 4 ? Optional.of(ipv4(address, 32)) : Optional.empty();
  }

  private static Optional<IpPrefix> parseIpv6(String text) {
    if (!IPV6_LITERAL.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      // In brackets the text can only be a literal, so no name is ever looked up.
      ByteBuffer bits = ByteBuffer.wrap(InetAddress.getAllByName("[" + text + "]")[0].getAddress());
      return Optional.of(
          bits.remaining() == Integer.BYTES
              ? ipv4(Integer.toUnsignedLong(bits.getInt()), 32)
              : new IpPrefix(bits.getLong(), bits.getLong(), 128));
    } catch (UnknownHostException e) {
      return Optional.empty();
    }
  }

  /** The enclosing prefix of this length, counted out of 128 bits. */
  public IpPrefix truncatedTo(int bits) {
    return new IpPrefix(high & mask(bits), low & mask(bits - Long.SIZE), bits);
  }

  public boolean isIpv4() {
    return high == 0 && low >>> 32 == 0xFFFF && length >= IPV4_START;
  }

  /** The first address of an IPv4 prefix, as an unsigned 32-bit number. */
  public long ipv4Address() {
    return low & 0xFFFF_FFFFL;
  }

  /** The length of an IPv4 prefix as CIDR notation gives it, from 0 to 32. */
  public int ipv4Length() {
    return length - IPV4_START;
  }

  /** Whether every address of the other prefix is in this one. */
  public boolean contains(IpPrefix other) {
    return other.length >= length && other.truncatedTo(length).equals(this);
  }

  private static long mask(int bits) {
    return bits <= 0 ? 0 : -1L << (Long.SIZE - Math.min(bits, Long.SIZE));
  }

  @Override
  public String toString() {
    if (isIpv4()) {
      return (low >> 24 & 255)
          + "."
          + (low >> 16 & 255)
          + "."
          + (low >> 8 & 255)
          + "."
          + (low & 255)
          + "/"
          + ipv4Length();
    }
    StringBuilder text = new StringBuilder();
    for (int group = 0; group < 8; group++) {
      long bits = (group < 4 ? high : low) >> (48 - 16 * (group % 4)) & 0xFFFF;
      text.append(group == 0 ? "" : ":").append(Long.toHexString(bits));
    }
    return text.toString().replaceFirst("(^0|:0)(:0)+$", "::") + "/" + length;
  }
}
