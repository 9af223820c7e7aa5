package io.interlock.te.model;

import io.interlock.te.model.TunnelTableFitter.Remedy;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Makes a routing fit the tables under merged labels. An entry is freed only when every path with
 * that tail has left it, so the least used tails of an overfull switch are closed whole. Their
 * paths go on by another tail that the switch has to the same destination, or else take a detour
 * through switches with room. Only as a last resort is a flow left without a tunnel.
 */
final class MergedLabelFitter {
  /** One path of a flow, and the place in it of the link that enters the overfull switch. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared or hashed.
  private record Crossing(int flow, int[] path, int hop) {}

  /** One entry of the overfull switch, with the paths that use it. */
  private static final class Tail {
    final int[] links;
    final int destination;
    final List<Crossing> crossings = new ArrayList<>();
    double rateMbps;

    Tail(int[] links, int destination) {
      this.links = links;
      this.destination = destination;
    }
  }

  private final RoutingGraph graph;
  private final MultipathRoute[] routes;
  private final TunnelTableUsage entries;
  private final AllowedPathTree tree;

  private MergedLabelFitter(RoutingGraph graph, MultipathRoute[] routes) {
    this.graph = graph;
    this.routes = routes.clone();
    entries = new TunnelTableUsage(graph, routes);
    tree = graph.newPathTree();
  }

  /** As {@link TunnelTableFitter#fit}. */
  static MultipathRoute[] fit(RoutingGraph graph, MultipathRoute[] routes, IntPredicate installed) {
    MergedLabelFitter fitter = new MergedLabelFitter(graph, routes);
    for (Remedy remedy : Remedy.values()) {
      for (int node = 0; node < graph.switchCount(); node++) {
        if (fitter.entries.freeEntries(node) < 0) {
          fitter.relieve(node, remedy, remedy == Remedy.DROP ? installed : flow -> false);
        }
      }
    }
    return fitter.routes;
  }

  private void relieve(int node, Remedy remedy, IntPredicate favoured) {
    List<Tail> tails = leastUsedFirst(node, favoured);
    for (int at = 0; at < tails.size() && entries.freeEntries(node) < 0; at++) {
      SolverCancellation.check();
      Tail tail = tails.get(at);
      switch (remedy) {
        case MERGE -> merge(tail, tails.subList(at + 1, tails.size()));
        case DETOUR -> detour(tail, node);
        case DROP -> tail.crossings.forEach(this::drop);
      }
    }
  }

  /**
   * Joins the most used of the other tails that every path can take without passing a switch twice.
   */
  private void merge(Tail tail, List<Tail> moreUsed) {
    for (int at = moreUsed.size() - 1; at >= 0; at--) {
      Tail other = moreUsed.get(at);
      if (other.destination == tail.destination) {
        List<Crossing> joined = tail.crossings.stream().map(one -> continued(one, other)).toList();
        if (joined.stream().allMatch(one -> isUsable(one.path()))) {
          IntStream.range(0, joined.size())
              .forEach(one -> move(tail.crossings.get(one), joined.get(one).path()));
          other.crossings.addAll(joined);
          return;
        }
      }
    }
  }

  /** Takes every path around the switch, or else leaves them all. */
  private void detour(Tail tail, int node) {
    Map<Integer, MultipathRoute> before = new LinkedHashMap<>();
    for (Crossing crossing : tail.crossings) {
      before.putIfAbsent(crossing.flow(), routes[crossing.flow()]);
      if (tail.destination == node || !detour(crossing, node, tail.destination)) {
        before.forEach(this::set);
        return;
      }
    }
  }

  private boolean detour(Crossing crossing, int node, int destination) {
    // The entries that it has before the switch are for this tail alone, and will be freed.
    int[] freed = new int[graph.switchCount()];
    IntStream.range(0, crossing.hop()).forEach(hop -> freed[graph.to(crossing.path()[hop])] = 1);
    double[] costs = graph.latencies().clone();
    for (int link = 0; link < costs.length; link++) {
      int next = graph.to(link);
      if (next == node || (next != destination && entries.freeEntries(next) < 1 - freed[next])) {
        costs[link] = Double.POSITIVE_INFINITY;
      }
    }
    boolean found = tree.compute(graph.from(crossing.path()[0]), costs).reaches(destination);
    if (found) {
      move(crossing, tree.path(destination));
    }
    return found;
  }

  /** Gives the path's traffic to another path of its flow, if that has one. */
  private void drop(Crossing crossing) {
    MultipathRoute route = routes[crossing.flow()];
    double[] rates = new double[route.size()];
    Arrays.setAll(rates, at -> at == route.indexOf(crossing.path()) ? 0 : route.rateMbps(at));
    MultipathRoute rest = route.withRates(rates);
    if (rest.size() == 0) {
      set(crossing.flow(), MultipathRoute.NONE);
    } else {
      move(crossing, rest.path(0));
    }
  }

  private static Crossing continued(Crossing crossing, Tail tail) {
    int[] path = Arrays.copyOf(crossing.path(), crossing.hop() + 1 + tail.links.length);
    System.arraycopy(tail.links, 0, path, crossing.hop() + 1, tail.links.length);
    return new Crossing(crossing.flow(), path, crossing.hop());
  }

  private boolean isUsable(int[] path) {
    return graph.allows(path)
        && IntStream.of(graph.switchesOf(path)).distinct().count() > path.length;
  }

  private void move(Crossing crossing, int[] path) {
    MultipathRoute route = routes[crossing.flow()];
    int index = route.indexOf(crossing.path());
    if (index >= 0) {
      set(crossing.flow(), route.shift(index, path, route.rateMbps(index)));
    }
  }

  private void set(int flow, MultipathRoute route) {
    entries.replace(routes[flow], route);
    routes[flow] = route;
  }

  private List<Tail> leastUsedFirst(int node, IntPredicate favoured) {
    Map<IntBuffer, Tail> tails = new LinkedHashMap<>();
    for (int flow = 0; flow < routes.length; flow++) {
      for (int index = 0; index < routes[flow].size(); index++) {
        int[] path = routes[flow].path(index);
        for (int hop = 0; hop < path.length; hop++) {
          if (graph.to(path[hop]) == node) {
            Tail tail =
                tails.computeIfAbsent(
                    IntBuffer.wrap(Arrays.copyOfRange(path, hop + 1, path.length)),
                    links -> new Tail(links.array(), graph.to(path[path.length - 1])));
            tail.crossings.add(new Crossing(flow, path, hop));
            tail.rateMbps +=
                routes[flow].rateMbps(index)
                    * (favoured.test(flow) ? TunnelTableFitter.INSTALLED_ADVANTAGE : 1);
          }
        }
      }
    }
    return tails.values().stream()
        .sorted(Comparator.comparingDouble(tail -> tail.rateMbps))
        .toList();
  }
}
