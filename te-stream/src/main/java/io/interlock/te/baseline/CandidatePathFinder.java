package io.interlock.te.baseline;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.RoutingGraph;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds a few short paths between two switches: the shortest, and the cheapest of those that follow
 * the source's shortest-path tree, leave it by one link, and then take the shortest way to the
 * destination. That needs one pass over the links for each pair, where Yen's algorithm needs a
 * search for every hop of every path.
 */
final class CandidatePathFinder {
  private static final int COUNT = 8;

  private final RoutingGraph graph;
  private final AllowedPathTree[] trees;
  private final Map<Integer, List<int[]>> cache = new HashMap<>();

  CandidatePathFinder(RoutingGraph graph) {
    this.graph = graph;
    trees = AllPairsShortestPaths.of(graph);
  }

  /** The paths, shortest first. The destination must be reachable. */
  List<int[]> between(int source, int destination) {
    return cache.computeIfAbsent(
        source * trees.length + destination, unused -> find(source, destination));
  }

  private List<int[]> find(int source, int destination) {
    List<int[]> paths = new ArrayList<>(List.of(trees[source].path(destination)));
    List<Double> lengths = new ArrayList<>(List.of(0.0));
    double longest = Double.POSITIVE_INFINITY;
    for (int link = 0; link < graph.linkCount(); link++) {
      double length =
          trees[source].distance(graph.from(link))
              + graph.igpWeights()[link]
              + trees[graph.to(link)].distance(destination);
      if (length >= longest || trees[source].parentLink(graph.to(link)) == link) {
        continue;
      }
      int[] path = through(source, link, destination);
      if (graph.allows(path) && isSimple(source, path)) {
        int place = (int) lengths.stream().filter(other -> other <= length).count();
        paths.add(place, path);
        lengths.add(place, length);
        longest = paths.size() < COUNT ? longest : lengths.get(COUNT - 1);
      }
    }
    return List.copyOf(paths.subList(0, Math.min(COUNT, paths.size())));
  }

  private int[] through(int source, int link, int destination) {
    int[] head = trees[source].path(graph.from(link));
    int[] tail = trees[graph.to(link)].path(destination);
    int[] path = Arrays.copyOf(head, head.length + 1 + tail.length);
    path[head.length] = link;
    System.arraycopy(tail, 0, path, head.length + 1, tail.length);
    return path;
  }

  private boolean isSimple(int source, int[] path) {
    boolean[] seen = new boolean[trees.length];
    seen[source] = true;
    for (int link : path) {
      if (seen[graph.to(link)]) {
        return false;
      }
      seen[graph.to(link)] = true;
    }
    return true;
  }
}
