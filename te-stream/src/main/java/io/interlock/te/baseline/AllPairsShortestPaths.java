package io.interlock.te.baseline;

import io.interlock.schemas.BadInputException;
import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;

/** The shortest-path tree of every switch, by IGP weight. */
final class AllPairsShortestPaths {
  /** Memory grows with the square of the switches, and is 700 MB at this many. */
  private static final int MAX_SWITCHES = 5000;

  private AllPairsShortestPaths() {}

  static AllowedPathTree[] of(RoutingGraph graph) {
    if (graph.switchCount() > MAX_SWITCHES) {
      throw new BadInputException(
          "ecmp, dsrsu and grsu plan at most " + MAX_SWITCHES + " switches");
    }
    AllowedPathTree[] trees = new AllowedPathTree[graph.switchCount()];
    for (int source = 0; source < trees.length; source++) {
      SolverCancellation.check();
      trees[source] = graph.newPathTree().compute(source, graph.igpWeights());
    }
    return trees;
  }
}
