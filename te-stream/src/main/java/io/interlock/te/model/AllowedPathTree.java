package io.interlock.te.model;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.UsableLinks;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** A {@link ShortestPathTree} from one source, over the links that a plan lets its flows use. */
public final class AllowedPathTree {
  private final ShortestPathTree tree;
  private final @Nullable FewestDrainPaths confinement;

  AllowedPathTree(UsableLinks links, @Nullable FewestDrainPaths confinement) {
    tree = ShortestPathTree.fromRoot(links, ShortestPathTree.TieBreak.FIRST_FOUND);
    this.confinement = confinement;
  }

  /** Replaces the tree. No cost is negative, and an infinite one closes its link. */
  public AllowedPathTree compute(int source, double[] costs) {
    tree.compute(
        source, confinement == null ? costs : closing(confinement.closedTo(source), costs));
    return this;
  }

  private static double[] closing(BitSet links, double[] costs) {
    double[] raised = costs.clone();
    for (int link = links.nextSetBit(0); link >= 0; link = links.nextSetBit(link + 1)) {
      raised[link] = Double.POSITIVE_INFINITY;
    }
    return raised;
  }

  public boolean reaches(int node) {
    return tree.reaches(node);
  }

  public double distance(int node) {
    return tree.distance(node);
  }

  public int parentLink(int node) {
    return tree.parentLink(node);
  }

  public int[] path(int node) {
    return tree.path(node);
  }
}
