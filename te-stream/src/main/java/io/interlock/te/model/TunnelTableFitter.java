package io.interlock.te.model;

import io.interlock.records.ForwardingKind;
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
 * Makes a routing fit the switches' tables by closing its least used tunnels through overfull
 * switches. Their traffic joins another tunnel between the same switches if there is one, or else
 * takes a detour through switches with room. Only as a last resort is a flow left without a tunnel.
 *
 * <p>Traffic only ever moves a whole path at a time, so splits keep their path limit and quantum.
 */
public final class TunnelTableFitter {
  /**
   * A flow loses its tunnel only to one this many times as large. Otherwise two flows of about the
   * same size would take a table's last entry from each other in every interval.
   */
  static final double INSTALLED_ADVANTAGE = 1.25;

  private final RoutingGraph graph;
  private final MultipathRoute[] routes;
  private final TunnelTableUsage entries;
  private final AllowedPathTree tree;

  private TunnelTableFitter(RoutingGraph graph, MultipathRoute[] routes) {
    this.graph = graph;
    this.routes = routes.clone();
    entries = new TunnelTableUsage(graph, routes);
    tree = graph.newPathTree();
  }

  /** Routes that fit. Those that needed no change are the same objects. */
  public static MultipathRoute[] fit(RoutingGraph graph, MultipathRoute[] routes) {
    return fit(graph, routes, flow -> false);
  }

  /** The same, dropping the flows that have installed tunnels less readily than the others. */
  public static MultipathRoute[] fit(
      RoutingGraph graph, MultipathRoute[] routes, IntPredicate installed) {
    if (graph.forwarding() == ForwardingKind.MERGED) {
      return MergedLabelFitter.fit(graph, routes, installed);
    }
    TunnelTableFitter fitter = new TunnelTableFitter(graph, routes);
    for (Remedy remedy : Remedy.values()) {
      if (IntStream.range(0, graph.switchCount())
          .anyMatch(node -> fitter.entries.freeEntries(node) < 0)) {
        fitter.apply(remedy, remedy == Remedy.DROP ? installed : flow -> false);
      }
    }
    return fitter.routes;
  }

  enum Remedy {
    MERGE,
    DETOUR,
    DROP
  }

  private static final class Tunnel {
    final int[] path;
    final IntList users = new IntList();
    double rateMbps;
    boolean closed;

    Tunnel(int[] path) {
      this.path = path;
    }
  }

  private void apply(Remedy remedy, IntPredicate favoured) {
    List<Tunnel> tunnels = leastUsedFirst(favoured);
    Map<Long, List<Tunnel>> byEnds = new LinkedHashMap<>();
    tunnels.forEach(t -> byEnds.computeIfAbsent(ends(t), unused -> new ArrayList<>()).add(t));
    for (Tunnel tunnel : tunnels) {
      if (Arrays.stream(tunnel.path).allMatch(link -> entries.freeEntries(graph.to(link)) >= 0)) {
        continue;
      }
      SolverCancellation.check();
      switch (remedy) {
        case MERGE -> merge(tunnel, byEnds.getOrDefault(ends(tunnel), List.of()));
        case DETOUR -> detour(tunnel);
        case DROP ->
            Arrays.stream(tunnel.users.toArray()).forEach(f -> set(f, MultipathRoute.NONE));
      }
    }
  }

  private void merge(Tunnel tunnel, List<Tunnel> siblings) {
    siblings.stream()
        .filter(other -> other != tunnel && !other.closed)
        .max(Comparator.comparingDouble(other -> other.rateMbps))
        .ifPresent(
            other -> {
              move(tunnel, other.path);
              Arrays.stream(tunnel.users.toArray()).forEach(other.users::add);
              tunnel.closed = true;
            });
  }

  private void detour(Tunnel tunnel) {
    int destination = graph.to(tunnel.path[tunnel.path.length - 1]);
    int[] freed = new int[graph.switchCount()];
    Arrays.stream(tunnel.path).forEach(link -> freed[graph.to(link)] = 1);
    double[] costs = graph.latencies().clone();
    for (int link = 0; link < costs.length; link++) {
      int node = graph.to(link);
      if (node != destination && entries.freeEntries(node) < 1 - freed[node]) {
        costs[link] = Double.POSITIVE_INFINITY;
      }
    }
    if (tree.compute(graph.from(tunnel.path[0]), costs).reaches(destination)) {
      move(tunnel, tree.path(destination));
    }
  }

  private void move(Tunnel tunnel, int[] path) {
    for (int flow : tunnel.users.toArray()) {
      int index = routes[flow].indexOf(tunnel.path);
      if (index >= 0) {
        set(flow, routes[flow].shift(index, path, routes[flow].rateMbps(index)));
      }
    }
  }

  private void set(int flow, MultipathRoute route) {
    entries.replace(routes[flow], route);
    routes[flow] = route;
  }

  private List<Tunnel> leastUsedFirst(IntPredicate favoured) {
    Map<IntBuffer, Tunnel> tunnels = new LinkedHashMap<>();
    for (int flow = 0; flow < routes.length; flow++) {
      for (int index = 0; index < routes[flow].size(); index++) {
        Tunnel tunnel =
            tunnels.computeIfAbsent(
                IntBuffer.wrap(routes[flow].path(index)), path -> new Tunnel(path.array()));
        tunnel.users.add(flow);
        tunnel.rateMbps +=
            routes[flow].rateMbps(index) * (favoured.test(flow) ? INSTALLED_ADVANTAGE : 1);
      }
    }
    return tunnels.values().stream().sorted(Comparator.comparingDouble(t -> t.rateMbps)).toList();
  }

  private long ends(Tunnel tunnel) {
    return (long) graph.from(tunnel.path[0]) * graph.switchCount()
        + graph.to(tunnel.path[tunnel.path.length - 1]);
  }
}
