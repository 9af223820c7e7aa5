package io.interlock.policy.program.pipeline;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;
import org.jgrapht.Graph;
import org.jgrapht.alg.flow.EdmondsKarpMFImpl;
import org.jgrapht.graph.DefaultDirectedWeightedGraph;
import org.jgrapht.graph.DefaultWeightedEdge;

/**
 * Finds a minimum vertex cut in a dataflow graph: the variables that separate some given ones from
 * some needed ones, with the smallest product of domain sizes. Each variable becomes an edge
 * weighted by the logarithm of its size, so that a minimum edge cut gives the answer.
 *
 * @param order puts each variable after its operands
 * @param <V> a variable
 */
record MinimumVertexCut<V>(
    Function<V, List<V>> operands, ToLongFunction<V> size, Comparator<V> order) {
  private static final int SOURCE = -1;
  private static final int SINK = -2;
  private static final double UNCUTTABLE = 1e6;

  /**
   * The given variables and all that they are computed from, operands first. The search does not go
   * past a variable that the predicate accepts.
   */
  List<V> withDependencies(Collection<V> last, Predicate<V> stopsAt) {
    Set<V> found = new LinkedHashSet<>();
    Deque<V> open = new ArrayDeque<>(last);
    while (!open.isEmpty()) {
      V variable = open.pop();
      if (found.add(variable) && !stopsAt.test(variable)) {
        open.addAll(operands.apply(variable));
      }
    }
    return found.stream().sorted(order).toList();
  }

  /** The minimum cut. The needed variables must be computable from the given ones. */
  List<V> between(Predicate<V> isGiven, Collection<V> needed) {
    List<V> variables = withDependencies(needed, isGiven);
    Map<V, Integer> entries = new HashMap<>();
    variables.forEach(variable -> entries.put(variable, 2 * entries.size()));
    ToIntFunction<V> entry = variable -> Objects.requireNonNull(entries.get(variable));
    Graph<Integer, DefaultWeightedEdge> graph =
        new DefaultDirectedWeightedGraph<>(DefaultWeightedEdge.class);
    graph.addVertex(SOURCE);
    graph.addVertex(SINK);
    for (V variable : variables) {
      int in = entry.applyAsInt(variable);
      addEdge(graph, in, in + 1, StrictMath.log((double) size.applyAsLong(variable)));
      if (isGiven.test(variable)) {
        addEdge(graph, SOURCE, in, UNCUTTABLE);
      } else {
        operands
            .apply(variable)
            .forEach(from -> addEdge(graph, entry.applyAsInt(from) + 1, in, UNCUTTABLE));
      }
    }
    needed.forEach(variable -> addEdge(graph, entry.applyAsInt(variable) + 1, SINK, UNCUTTABLE));
    EdmondsKarpMFImpl<Integer, DefaultWeightedEdge> flow = new EdmondsKarpMFImpl<>(graph);
    flow.calculateMinCut(SOURCE, SINK);
    Set<Integer> near = flow.getSourcePartition();
    return variables.stream()
        .filter(variable -> near.contains(entry.applyAsInt(variable)))
        .filter(variable -> !near.contains(entry.applyAsInt(variable) + 1))
        .toList();
  }

  double weightOf(Collection<V> cut) {
    return cut.stream().mapToDouble(size::applyAsLong).reduce(1, (one, other) -> one * other);
  }

  private static void addEdge(
      Graph<Integer, DefaultWeightedEdge> graph, int from, int to, double weight) {
    graph.addVertex(from);
    graph.addVertex(to);
    graph.addEdge(from, to);
    graph.setEdgeWeight(from, to, weight);
  }
}
