package io.interlock.update.forwarding;

import io.interlock.schemas.network.Network;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.LongBinaryOperator;

/**
 * The load on each of a few links, as an immutable sparse vector in the units of {@link
 * LinkAndTableResources}. Links with no load are left out.
 */
public final class LinkLoadVector {
  public static final LinkLoadVector NONE = new LinkLoadVector(new int[0], new long[0]);

  private final int[] resources;
  private final long[] amounts;

  private LinkLoadVector(int[] resources, long[] amounts) {
    this.resources = resources;
    this.amounts = amounts;
  }

  /** Sums the shares of one flow that links carry. */
  static final class Shares {
    private int[] links = new int[16];
    private double[] shares = new double[links.length];
    private int size;

    /** A link that is {@link Network#NONE} is left out. */
    void add(int link, double share) {
      if (link == Network.NONE) {
        return;
      }
      int at = Arrays.binarySearch(links, 0, size, link);
      if (at < 0) {
        at = -at - 1;
        if (size == links.length) {
          links = Arrays.copyOf(links, 2 * size);
          shares = Arrays.copyOf(shares, 2 * size);
        }
        System.arraycopy(links, at, links, at + 1, size - at);
        System.arraycopy(shares, at, shares, at + 1, size - at);
        links[at] = link;
        shares[at] = 0;
        size++;
      }
      shares[at] += share;
    }

    /** What a rate puts on the links. */
    LinkLoadVector times(double rateMbps) {
      int[] loaded = new int[size];
      long[] amounts = new long[size];
      int count = 0;
      for (int at = 0; at < size; at++) {
        loaded[count] = links[at];
        amounts[count] = LinkAndTableResources.units(shares[at] * rateMbps);
        count += amounts[count] == 0 ? 0 : 1;
      }
      return count == size
          ? new LinkLoadVector(loaded, amounts)
          : new LinkLoadVector(Arrays.copyOf(loaded, count), Arrays.copyOf(amounts, count));
    }
  }

  /** The whole rate on each of these links. */
  static LinkLoadVector of(BitSet links, double rateMbps) {
    long[] amounts = new long[links.cardinality()];
    Arrays.fill(amounts, LinkAndTableResources.units(rateMbps));
    return amounts.length == 0 || amounts[0] == 0
        ? NONE
        : new LinkLoadVector(links.stream().toArray(), amounts);
  }

  public int size() {
    return resources.length;
  }

  public int resource(int at) {
    return resources[at];
  }

  public long amount(int at) {
    return amounts[at];
  }

  public long on(int resource) {
    int at = Arrays.binarySearch(resources, resource);
    return at < 0 ? 0 : amounts[at];
  }

  public LinkLoadVector plus(LinkLoadVector other) {
    return combine(other, Long::sum);
  }

  public LinkLoadVector minus(LinkLoadVector other) {
    return combine(other, (a, b) -> a - b);
  }

  public LinkLoadVector max(LinkLoadVector other) {
    return other.equals(this) ? this : combine(other, Math::max);
  }

  public LinkLoadVector min(LinkLoadVector other) {
    return other.equals(this) ? this : combine(other, Math::min);
  }

  public void addTo(long[] totals) {
    for (int at = 0; at < resources.length; at++) {
      totals[resources[at]] += amounts[at];
    }
  }

  private LinkLoadVector combine(LinkLoadVector other, LongBinaryOperator operator) {
    int[] merged = new int[size() + other.size()];
    long[] results = new long[merged.length];
    int size = 0;
    for (int mine = 0, theirs = 0; mine < size() || theirs < other.size(); ) {
      int left = mine < size() ? resources[mine] : Integer.MAX_VALUE;
      int right = theirs < other.size() ? other.resources[theirs] : Integer.MAX_VALUE;
      merged[size] = Math.min(left, right);
      results[size] =
          operator.applyAsLong(
              left <= right ? amounts[mine++] : 0, right <= left ? other.amounts[theirs++] : 0);
      size += results[size] == 0 ? 0 : 1;
    }
    return new LinkLoadVector(Arrays.copyOf(merged, size), Arrays.copyOf(results, size));
  }
}
