package io.interlock.te.model;

import io.interlock.records.ForwardingKind;
import io.interlock.schemas.network.TransitEntryIndex;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Counts the table entries that routes take on each switch. Flows share them as the {@link
 * TransitEntryIndex} says. Under WCMP nothing is shared, and a flow has one entry on each switch
 * that any of its paths enters.
 */
public final class TunnelTableUsage {
  private static final int UNLIMITED = Integer.MAX_VALUE;

  private final RoutingGraph graph;
  private final int[] freeEntries;
  private final boolean anyLimit;
  private final TransitEntryIndex index;
  private int[] users = {};

  public TunnelTableUsage(RoutingGraph graph, MultipathRoute[] routes) {
    this.graph = graph;
    index = new TransitEntryIndex(graph.network(), graph.forwarding());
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
    if (graph.forwarding() == ForwardingKind.WCMP) {
      IntStream.range(0, route.size())
          .flatMap(path -> IntStream.of(route.path(path)))
          .map(graph::to)
          .distinct()
          .forEach(node -> freeEntries[node] -= change);
      return;
    }
    for (int path = 0; path < route.size(); path++) {
      int[] entries = index.entriesOf(graph.switchesOf(route.path(path)));
      users = users.length < index.size() ? Arrays.copyOf(users, 2 * index.size()) : users;
      for (int entry : entries) {
        users[entry] += change;
        if (users[entry] == Math.max(0, change)) {
          freeEntries[index.switchOf(entry)] -= change;
        }
      }
    }
  }
}
