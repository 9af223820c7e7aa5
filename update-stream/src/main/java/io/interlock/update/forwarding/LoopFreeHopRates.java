package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * One flow's rate on each hop, without cycles. Paths that are each free of loops can still form a
 * cycle together, which per-hop weights would turn into a forwarding loop, so cycles are cancelled.
 * That can only lower the load on a link.
 */
final class LoopFreeHopRates {
  /**
   * After a cycle is cancelled, a rate below this share of the cycle's is a rounding error, and is
   * dropped.
   */
  private static final double ROUNDING = 1e-12;

  private final Map<Integer, SortedMap<Integer, Double>> rates = new TreeMap<>();
  private final List<Integer> order = new ArrayList<>();

  LoopFreeHopRates(Network network, List<PathRate> paths) {
    for (PathRate path : paths) {
      for (int link : network.linksOf(path.getNodes())) {
        leaving(network.from(link)).merge(network.to(link), path.getRateMbps(), Double::sum);
      }
    }
    int source = network.switchNumber(paths.get(0).getNodes().get(0));
    while (!visit(source, new ArrayList<>(), new HashSet<>())) {
      order.clear();
    }
    Collections.reverse(order);
  }

  /** The source first, and every switch before those that it sends to. */
  List<Integer> inForwardingOrder() {
    return order;
  }

  SortedMap<Integer, Double> leaving(int node) {
    return rates.computeIfAbsent(node, unused -> new TreeMap<>());
  }

  /** Searches depth first, and returns false once it has cancelled a cycle. */
  private boolean visit(int node, List<Integer> trail, Set<Integer> finished) {
    int start = trail.indexOf(node);
    if (start >= 0) {
      cancel(trail.subList(start, trail.size()));
      return false;
    }
    if (!finished.contains(node)) {
      trail.add(node);
      for (int next : List.copyOf(leaving(node).keySet())) {
        if (!visit(next, trail, finished)) {
          return false;
        }
      }
      trail.remove(trail.size() - 1);
      finished.add(node);
      order.add(node);
    }
    return true;
  }

  private void cancel(List<Integer> cycle) {
    double least = Double.MAX_VALUE;
    for (int at = 0; at < cycle.size(); at++) {
      least =
          Math.min(
              least, leaving(cycle.get(at)).getOrDefault(cycle.get((at + 1) % cycle.size()), 0.0));
    }
    for (int at = 0; at < cycle.size(); at++) {
      int next = cycle.get((at + 1) % cycle.size());
      if (leaving(cycle.get(at)).merge(next, -least, Double::sum) <= least * ROUNDING) {
        leaving(cycle.get(at)).remove(next);
      }
    }
  }
}
