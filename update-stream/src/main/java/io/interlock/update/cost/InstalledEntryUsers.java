package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.TransitEntryIndex;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * How many paths of a routing use each transit entry. Only paths to one destination can share an
 * entry, so those to a destination are counted when a route to it is first asked about.
 */
final class InstalledEntryUsers {
  private final Network network;
  private final TransitEntryIndex index;
  private final Map<String, FlowRoute> byId;
  private final Map<String, List<FlowRoute>> uncounted = new HashMap<>();
  private int[] users = new int[0];

  InstalledEntryUsers(Network network, ForwardingKind forwarding, List<FlowRoute> routes) {
    this.network = network;
    index = new TransitEntryIndex(network, forwarding);
    byId = new HashMap<>(2 * routes.size());
    for (FlowRoute route : routes) {
      byId.put(route.getId(), route);
      uncounted.computeIfAbsent(route.getDst(), unused -> new ArrayList<>()).add(route);
    }
  }

  @Nullable FlowRoute route(String id) {
    return byId.get(id);
  }

  /** Passes on the entries of each path that carries traffic. The route need not be installed. */
  void forEachEntry(FlowRoute route, IntConsumer entries) {
    List<FlowRoute> waiting = uncounted.remove(route.getDst());
    if (waiting != null) {
      waiting.forEach(installed -> forEachEntry(installed, entry -> users[entry]++));
    }
    for (PathRate path : route.getPaths()) {
      if (path.getRateMbps() > 0) {
        int[] along = index.entriesOf(network.switchesOf(path.getNodes()));
        users = users.length < index.size() ? Arrays.copyOf(users, 2 * index.size()) : users;
        for (int entry : along) {
          entries.accept(entry);
        }
      }
    }
  }

  int users(int entry) {
    return users[entry];
  }

  int switchOf(int entry) {
    return index.switchOf(entry);
  }
}
