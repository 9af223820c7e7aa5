package io.interlock.te.baseline;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Cancellation;
import io.interlock.te.model.Graph;

/** The shortest-path tree of every switch, by IGP weight. */
final class AllTrees {
  /** Memory grows with the square of the switches, and is 700 MB at this many. */
  private static final int MOST_SWITCHES = 5000;

  private AllTrees() {}

  static ShortestPathTree[] of(Graph graph) {
    if (graph.switchCount() > MOST_SWITCHES) {
      throw new BadInputException(
          "ecmp, dsrsu and grsu plan at most " + MOST_SWITCHES + " switches");
    }
    ShortestPathTree[] trees = new ShortestPathTree[graph.switchCount()];
    for (int source = 0; source < trees.length; source++) {
      Cancellation.check();
      trees[source] = graph.newPathTree().compute(source, graph.igpWeights());
    }
    return trees;
  }
}
