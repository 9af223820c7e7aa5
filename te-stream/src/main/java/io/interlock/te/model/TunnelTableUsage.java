package io.interlock.te.model;

import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Counts the table entries that tunnels take on each switch. A tunnel is shared by all flows on its
 * path, and has one entry on each switch after its first. Under WCMP nothing is shared, and a flow
 * has one entry on each switch that any of its paths enters.
 */
public final class TunnelTableUsage {
  private static final int UNLIMITED = Integer.MAX_VALUE;

  private final RoutingGraph graph;
  private final int[] freeEntries;
  private final boolean anyLimit;
  private final Map<IntBuffer, Integer> flowCounts = new HashMap<>();

  public TunnelTableUsage(RoutingGraph graph, MultipathRoute[] routes) {
    this.graph = graph;
    freeEntries = new int[graph.switchCount()];
    Arrays.setAll(
        freeEntries, node -> graph.network().node(node).getRuleCapacity().orElse(UNLIMITED));
    anyLimit = Arrays.stream(freeEntries).anyMatch(entries -> entries != UNLIMITED);
    for (MultipathRoute route : routes) {
      replace(MultipathRoute.NONE, route);
    }
  }

  /** The entries that a switch has left; negative if it is overfull. */
  public int freeEntries(int node) {
    return freeEntries[node];
  }

  /** Whether the new route's tunnels fit the tables once the old route's are removed. */
  public boolean hasRoomFor(MultipathRoute before, MultipathRoute after) {
    if (!anyLimit) {
      return true;
    }
    replace(before, after);
    boolean fits = !after.crosses(link -> freeEntries[graph.to(link)] < 0);
    replace(after, before);
    return fits;
  }

  public void replace(MultipathRoute before, MultipathRoute after) {
    if (anyLimit) {
      count(after, 1);
      count(before, -1);
    }
  }

  private void count(MultipathRoute route, int change) {
    if (!graph.sharesEntries()) {
      IntStream.range(0, route.size())
          .flatMap(index -> IntStream.of(route.path(index)))
          .map(graph::to)
          .distinct()
          .forEach(node -> freeEntries[node] -= change);
      return;
    }
    for (int index = 0; index < route.size(); index++) {
      int now = flowCounts.merge(IntBuffer.wrap(route.path(index)), change, Integer::sum);
      if (now == 0 || now == change) {
        for (int link : route.path(index)) {
          freeEntries[graph.to(link)] -= change;
        }
      }
    }
  }
}
