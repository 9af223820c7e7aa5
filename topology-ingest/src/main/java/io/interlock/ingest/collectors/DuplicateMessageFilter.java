package io.interlock.ingest.collectors;

import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/**
 * Detects a repeat of any of the last half million messages, by 64-bit fingerprints in a fixed 16
 * MiB.
 */
final class DuplicateMessageFilter {
  private static final int SLOT_BITS = 20;
  private static final int GENERATION = 1 << (SLOT_BITS - 1);
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private long[] newer = new long[1 << SLOT_BITS];
  private long[] older = new long[1 << SLOT_BITS];
  private int count;

  /** Remembers a message, and returns whether it is new. */
  boolean add(byte[] message) {
    long fingerprint = fingerprint(message);
    int slot = slotOf(fingerprint, newer);
    if (newer[slot] == fingerprint || older[slotOf(fingerprint, older)] == fingerprint) {
      return false;
    }
    newer[slot] = fingerprint;
    if (++count == GENERATION) {
      long[] oldest = older;
      older = newer;
      newer = oldest;
      Arrays.fill(newer, 0);
      count = 0;
    }
    return true;
  }

  /** The slot that holds the fingerprint, or else the free one where it belongs. */
  private static int slotOf(long fingerprint, long[] table) {
    int slot = (int) ((fingerprint * GOLDEN_RATIO) >>> (Long.SIZE - SLOT_BITS));
    while (table[slot] != 0 && table[slot] != fingerprint) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }

  /** Two CRCs of different polynomials, both done in hardware. Never 0, which marks a free slot. */
  private static long fingerprint(byte[] message) {
    CRC32 high = new CRC32();
    CRC32C low = new CRC32C();
    high.update(message);
    low.update(message);
    return high.getValue() << 32 | low.getValue() | 1;
  }
}
