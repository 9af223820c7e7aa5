package io.interlock.policy.multicast;

import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.ShortestPathTree.TieBreak;
import io.interlock.schemas.network.UsableLinks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The shortest paths that multicast streams take over the links that are up: fewest drained links
 * and switches, then least latency, then fewest hops, then through the switch that is listed first.
 * Each tree is computed when first needed.
 *
 * <p>Trees from a source and trees toward a stop have the same weights. So a shared rule's way to a
 * stop crosses no more drains than the stream's own tree does.
 */
public final class MulticastShortestPaths {
  /** Weights are whole numbers, so that equal paths compare equal: microseconds, then hops. */
  private static final double PER_MICROSECOND = 4096;

  private static final double MAX_MICROSECONDS = 1e8;

  final Network network;
  private final UsableLinks links;
  private final double[] lengths;
  private final double[] weights;
  private final Map<Integer, ShortestPathTree> outward = new HashMap<>();
  private final Map<Integer, ShortestPathTree> inward = new HashMap<>();

  public MulticastShortestPaths(Network network) {
    this.network = network;
    links = UsableLinks.allUp(network);
    lengths = new double[network.linkCount()];
    Arrays.setAll(lengths, this::weight);
    weights = network.avoidingDrains(lengths);
  }

  /** Whether a stream can get from its source to a switch. */
  public boolean canReach(String source, String receiver) {
    return canReach(network.switchNumber(source), network.switchNumber(receiver));
  }

  boolean canReach(int source, int receiver) {
    return receiver == source ? network.node(receiver).getUp() : treeFrom(source).reaches(receiver);
  }

  ShortestPathTree treeFrom(int source) {
    return outward.computeIfAbsent(
        source,
        root ->
            ShortestPathTree.fromRoot(links, TieBreak.FIRST_LISTED_NEIGHBOUR)
                .compute(root, weights));
  }

  ShortestPathTree treeToward(int receiver) {
    return inward.computeIfAbsent(
        receiver,
        root ->
            ShortestPathTree.towardRoot(links, TieBreak.FIRST_LISTED_NEIGHBOUR)
                .compute(root, weights));
  }

  /**
   * The switches that a subscriber passes on its shortest way, without the first; empty if there is
   * none. Drains move packets and not subscribers, so they do not count.
   */
  List<Integer> path(int from, int to) {
    ShortestPathTree tree =
        network.drains().isEmpty()
            ? treeToward(to)
            : ShortestPathTree.towardRoot(links, TieBreak.FIRST_LISTED_NEIGHBOUR)
                .compute(to, lengths);
    return Arrays.stream(tree.path(from)).map(network::to).boxed().toList();
  }

  private double weight(int link) {
    double microseconds = Math.min(MAX_MICROSECONDS, 1000 * network.link(link).getLatencyMs());
    return Math.rint(microseconds) * PER_MICROSECOND + 1;
  }
}
