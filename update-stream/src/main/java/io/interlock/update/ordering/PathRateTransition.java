package io.interlock.update.ordering;

import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FlowPlacement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A flow's current and target rate on each of its old and new paths, for finding intermediate
 * splits.
 */
final class PathRateTransition {
  final double[] current;
  final double[] target;

  /** Each path's links. */
  final int[][] links;

  private final List<List<String>> nodes;

  PathRateTransition(Network network, FlowPlacement from, FlowPlacement to) {
    Map<List<String>, double[]> both = new LinkedHashMap<>();
    for (PathRate path : from.paths()) {
      both.computeIfAbsent(path.getNodes(), unused -> new double[2])[0] += path.getRateMbps();
    }
    for (PathRate path : to.paths()) {
      both.computeIfAbsent(path.getNodes(), unused -> new double[2])[1] += path.getRateMbps();
    }
    nodes = List.copyOf(both.keySet());
    links = nodes.stream().map(network::linksOf).toArray(int[][]::new);
    current = both.values().stream().mapToDouble(pair -> pair[0]).toArray();
    target = both.values().stream().mapToDouble(pair -> pair[1]).toArray();
  }

  int size() {
    return current.length;
  }

  /** How far these rates are from the target's, summed over the paths. */
  double distanceMbps(double[] rates) {
    double sum = 0;
    for (int path = 0; path < rates.length; path++) {
      sum += Math.abs(rates[path] - target[path]);
    }
    return sum;
  }

  List<PathRate> paths(double[] rates) {
    List<PathRate> paths = new ArrayList<>();
    for (int path = 0; path < rates.length; path++) {
      paths.add(new PathRate(nodes.get(path), rates[path]));
    }
    return paths;
  }
}
