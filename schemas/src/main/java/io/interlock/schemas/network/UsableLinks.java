package io.interlock.schemas.network;

import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The links of a network that a path may use, and the switches that it may pass through. Arrays
 * that it returns are shared, and are only to be read.
 */
public final class UsableLinks {
  private final Network network;
  private final int[][] leaving;
  private final int[][] entering;
  private final boolean[] transit;

  /** Every link that is up, through any switch. */
  public static UsableLinks allUp(Network network) {
    return new UsableLinks(network, link -> network.capacityMbps(link) > 0, node -> true);
  }

  /**
   * @param usable whether a path may use a link
   * @param allowsTransit whether a switch may carry traffic that neither starts nor ends at it
   */
  public UsableLinks(Network network, IntPredicate usable, IntPredicate allowsTransit) {
    this.network = network;
    leaving = new int[network.switchCount()][];
    entering = new int[leaving.length][];
    transit = new boolean[leaving.length];
    for (int node = 0; node < leaving.length; node++) {
      leaving[node] = IntStream.of(network.leaving(node)).filter(usable).toArray();
      entering[node] = IntStream.of(network.entering(node)).filter(usable).toArray();
      transit[node] = allowsTransit.test(node);
    }
  }

  public Network network() {
    return network;
  }

  public int[] leaving(int node) {
    return leaving[node];
  }

  public int[] entering(int node) {
    return entering[node];
  }

  public boolean allowsTransit(int node) {
    return transit[node];
  }
}
