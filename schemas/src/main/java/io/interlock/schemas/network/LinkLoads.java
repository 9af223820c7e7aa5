package io.interlock.schemas.network;

import io.interlock.records.LinkLoad;
import java.util.List;
import java.util.stream.IntStream;

/** Converts between lists of {@link LinkLoad}, and rates by the numbers of a network's links. */
public final class LinkLoads {
  private LinkLoads() {}

  /** The sum on each link. A load on a link that the network lacks is left out. */
  public static double[] byLink(Network network, List<LinkLoad> loads) {
    double[] ratesMbps = new double[network.linkCount()];
    for (LinkLoad load : loads) {
      int link = network.linkNumber(load.getFrom(), load.getTo());
      if (link != Network.NONE) {
        ratesMbps[link] += load.getRateMbps();
      }
    }
    return ratesMbps;
  }

  /** The links that carry anything, in the network's order. */
  public static List<LinkLoad> listOf(Network network, double[] ratesMbps) {
    return IntStream.range(0, ratesMbps.length)
        .filter(link -> ratesMbps[link] > 0)
        .mapToObj(
            link ->
                new LinkLoad(
                    network.link(link).getFrom(), network.link(link).getTo(), ratesMbps[link]))
        .toList();
  }
}
