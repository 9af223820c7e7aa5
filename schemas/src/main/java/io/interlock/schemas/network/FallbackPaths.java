package io.interlock.schemas.network;

import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The paths that the fallback should take: the shortest by IGP weight, over the links that are up.
 * They cross a drained link or switch only from where there is no other way. The planner counts
 * load on these paths, and the scheduler installs them.
 */
public final class FallbackPaths {
  private final UsableLinks links;
  private final double[] costs;
  private final Map<Integer, ShortestPathTree> trees = new HashMap<>();

  public FallbackPaths(Network network) {
    links = UsableLinks.allUp(network);
    costs =
        network.avoidingDrains(
            IntStream.range(0, network.linkCount()).mapToDouble(network::igpCost).toArray());
  }

  /** Every switch's path to one destination. */
  public ShortestPathTree toward(int destination) {
    return trees.computeIfAbsent(
        destination,
        root ->
            ShortestPathTree.towardRoot(links, ShortestPathTree.TieBreak.NEAREST_NEIGHBOUR)
                .compute(root, costs));
  }

  /** The links from one switch to another; none if no path joins them. */
  public int[] between(int source, int destination) {
    return toward(destination).path(source);
  }
}
