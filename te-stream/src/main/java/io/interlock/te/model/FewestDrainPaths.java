package io.interlock.te.model;

import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.UsableLinks;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * Confines each flow to the paths that cross as few drained links and switches as it can. That is
 * none for most flows, even while another flow has to stay on them.
 *
 * <p>From a source, each switch has a least penalty at which it can be reached. A link is open to
 * that source if it reaches its far end at that penalty. Every path over open links then has the
 * least penalty, and every such path is open, so algorithms need only one set of links for each
 * source.
 */
public final class FewestDrainPaths {
  private final Network network;
  private final double[] penalties;
  private final ShortestPathTree tree;
  private final Map<Integer, BitSet> closedBySource = new HashMap<>();

  /**
   * @param penalties whole numbers, so that their sums are exact: what taking each link counts for
   */
  public FewestDrainPaths(UsableLinks links, double[] penalties) {
    network = links.network();
    this.penalties = penalties;
    tree = ShortestPathTree.fromRoot(links, ShortestPathTree.TieBreak.FIRST_FOUND);
  }

  /** The links that the flows from this source may not use. Only to be read. */
  BitSet closedTo(int source) {
    return closedBySource.computeIfAbsent(source, this::findClosed);
  }

  private BitSet findClosed(int source) {
    tree.compute(source, penalties);
    BitSet closed = new BitSet();
    for (int link = 0; link < penalties.length; link++) {
      if (tree.distance(network.from(link)) + penalties[link] > tree.distance(network.to(link))) {
        closed.set(link);
      }
    }
    return closed;
  }
}
