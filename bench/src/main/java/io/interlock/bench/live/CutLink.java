package io.interlock.bench.live;

import io.interlock.bench.live.DeploymentDriver.DoneOperation;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.Purpose;
import io.interlock.schemas.network.Network;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jgrapht.Graphs;
import org.jgrapht.alg.connectivity.BiconnectivityInspector;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;

/** A link that is cut in both directions, and the flows that cross it. */
record CutLink(String one, String other, Set<String> flows) {
  static CutLink of(String one, String other, List<FlowRoute> routes) {
    CutLink link = new CutLink(one, other, Set.of());
    return new CutLink(
        one,
        other,
        routes.stream()
            .filter(route -> link.isCrossedBy(route.getPaths()))
            .map(FlowRoute::getId)
            .collect(Collectors.toSet()));
  }

  /** Of the links whose loss leaves the network connected, the one with the most flows. */
  static Optional<CutLink> busiest(Network network, List<FlowRoute> routes) {
    int[] paths = new int[network.linkCount()];
    routes.stream()
        .flatMap(route -> route.getPaths().stream())
        .flatMapToInt(path -> IntStream.of(network.linksOf(path.getNodes())))
        .forEach(link -> paths[link]++);
    SimpleWeightedGraph<Integer, DefaultWeightedEdge> graph =
        new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    IntStream.range(0, network.switchCount()).forEach(graph::addVertex);
    for (int link = 0; link < paths.length; link++) {
      DefaultWeightedEdge back = graph.getEdge(network.from(link), network.to(link));
      if (back != null) {
        graph.setEdgeWeight(back, graph.getEdgeWeight(back) + paths[link]);
      } else if (network.isUp(link)) {
        Graphs.addEdge(graph, network.from(link), network.to(link), paths[link]);
      }
    }
    Set<DefaultWeightedEdge> bridges = new BiconnectivityInspector<>(graph).getBridges();
    return graph.edgeSet().stream()
        .filter(edge -> !bridges.contains(edge))
        .max(Comparator.comparingDouble(graph::getEdgeWeight))
        .map(
            edge ->
                of(
                    network.node(graph.getEdgeSource(edge)).getId(),
                    network.node(graph.getEdgeTarget(edge)).getId(),
                    routes));
  }

  /**
   * The operations up to the one that gave the last of its flows working paths. A flow that never
   * got any, as when the cut parts the network, does not count.
   */
  List<DoneOperation> untilRepaired(List<DoneOperation> operations) {
    Set<String> waiting = new HashSet<>(flows);
    int end = 0;
    for (int at = 0; at < operations.size(); at++) {
      Purpose purpose = operations.get(at).operation().getPurpose();
      if (!purpose.getPaths().isEmpty()
          && !isCrossedBy(purpose.getPaths())
          && purpose.getFlow().filter(waiting::remove).isPresent()) {
        end = at + 1;
      }
    }
    return operations.subList(0, end);
  }

  private boolean isCrossedBy(List<PathRate> paths) {
    return paths.stream()
        .map(PathRate::getNodes)
        .anyMatch(
            nodes ->
                nodes.contains(one)
                    && nodes.contains(other)
                    && Math.abs(nodes.indexOf(one) - nodes.indexOf(other)) == 1);
  }
}
