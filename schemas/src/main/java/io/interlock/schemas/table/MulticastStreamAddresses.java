package io.interlock.schemas.table;

/**
 * The IPv4 destination addresses of multicast streams. Switches are numbered from 1.
 *
 * <p>Where it enters and leaves the network, a stream is addressed to its source's multicast group.
 * In between, its address is a locator from the reserved range 248.0.0.0/5. A locator encodes a
 * generation of rules, the next switch that does more than forward the stream, and the source.
 */
public final class MulticastStreamAddresses {
  private static final int NUMBER_BITS = 12;

  /** One fewer than the bits allow, since the last locator would be the broadcast address. */
  public static final int MAX_SWITCHES = (1 << NUMBER_BITS) - 2;

  public static final int GENERATIONS = 8;

  /** Masks out the source, leaving a locator's generation and next switch. */
  public static final long ANY_SOURCE_MASK = -1L << NUMBER_BITS;

  private static final long GROUPS = 239L << 24 | 1 << 16;
  private static final long LOCATORS = 248L << 24;

  private MulticastStreamAddresses() {}

  /** 239.1.0.1 for the first switch, and so on. */
  public static long group(int source) {
    return GROUPS | source;
  }

  public static boolean isGroup(long address) {
    return (address & ANY_SOURCE_MASK) == GROUPS;
  }

  public static boolean isLocator(long address) {
    return (address & LOCATORS) == LOCATORS;
  }

  public static long locator(int generation, int nextSwitch, int source) {
    return LOCATORS | ((long) generation << NUMBER_BITS | nextSwitch) << NUMBER_BITS | source;
  }

  /** The source of a group or locator; 0 for a locator that stands for all sources. */
  public static int sourceOf(long address) {
    return (int) (address & ~ANY_SOURCE_MASK);
  }

  public static String dotted(long address) {
    return (address >> 24)
        + "."
        + (address >> 16 & 255)
        + "."
        + (address >> 8 & 255)
        + "."
        + (address & 255);
  }
}
