package io.interlock.update.ordering;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.alg.connectivity.KosarajuStrongConnectivityInspector;
import org.jgrapht.alg.scoring.PageRank;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;

/**
 * Separates the moves that compete for a link or table from those that do not, and ranks the
 * former.
 *
 * <p>A resource with room for all the moves that need it is pruned. A move that needs only such
 * resources goes first, which can prune more. The remaining moves and resources form a graph. Its
 * strongly connected components are ranked so that each comes before those that it frees room for.
 * Within a component, moves are ranked by centrality, since a central move lies on many cycles.
 */
final class MoveContentionGraph {
  private static final double DAMPING = 0.85;
  private static final int CENTRALITY_ROUNDS = 20;

  /** The moves that take no room that another needs, in an order that fits. */
  final List<TrafficShift> uncontended = new ArrayList<>();

  /** The use of links and tables after the uncontended moves. */
  final LinkAndTableUsage usage;

  private final List<TrafficShift> shifts;
  private final long[] wanted;
  private final boolean[] scarce;
  private final int[] scarceTakes;

  MoveContentionGraph(MoveOrderingProblem problem) {
    usage = problem.start().copy();
    shifts = problem.moves().stream().map(FlowMove::asOneShift).toList();
    wanted = new long[usage.resourceCount()];
    scarce = new boolean[wanted.length];
    scarceTakes = new int[shifts.size()];
    prune(problem.start());
  }

  private void prune(LinkAndTableUsage start) {
    List<List<Integer>> takers = new ArrayList<>();
    IntStream.range(0, wanted.length).forEach(unused -> takers.add(new ArrayList<>()));
    for (int move = 0; move < shifts.size(); move++) {
      Integer number = move;
      start.forEachClaim(
          shifts.get(move),
          (resource, amount) -> {
            if (amount > 0) {
              wanted[resource] += amount;
              scarce[resource] = true;
              scarceTakes[number]++;
              takers.get(resource).add(number);
            }
          });
    }
    Deque<Integer> free = new ArrayDeque<>();
    IntStream.range(0, shifts.size()).filter(move -> scarceTakes[move] == 0).forEach(free::add);
    IntStream.range(0, wanted.length).forEach(resource -> pruneIfAmple(resource, takers, free));
    while (!free.isEmpty()) {
      TrafficShift shift = shifts.get(free.remove());
      uncontended.add(shift);
      usage.apply(shift);
      start.forEachClaim(
          shift,
          (resource, amount) -> {
            wanted[resource] -= Math.max(0, amount);
            pruneIfAmple(resource, takers, free);
          });
    }
  }

  /**
   * Prunes the resource if it now has room for all that need it, and frees the moves that were
   * contending only for it.
   */
  private void pruneIfAmple(int resource, List<List<Integer>> takers, Deque<Integer> free) {
    if (scarce[resource] && wanted[resource] <= usage.free(resource)) {
      scarce[resource] = false;
      for (int move : takers.get(resource)) {
        if (--scarceTakes[move] == 0) {
          free.add(move);
        }
      }
    }
  }

  /** The contended moves, in the order to try them. */
  List<TrafficShift> ranked() {
    List<Integer> moves =
        IntStream.range(0, shifts.size()).filter(move -> scarceTakes[move] > 0).boxed().toList();
    if (moves.isEmpty()) {
      return List.of();
    }
    Graph<Integer, DefaultEdge> graph = new DefaultDirectedGraph<>(DefaultEdge.class);
    for (int move : moves) {
      graph.addVertex(move);
      usage.forEachClaim(
          shifts.get(move),
          (resource, amount) -> {
            if (scarce[resource]) {
              int vertex = shifts.size() + resource;
              graph.addVertex(vertex);
              graph.addEdge(amount > 0 ? vertex : move, amount > 0 ? move : vertex);
            }
          });
    }
    // Kosaraju's algorithm finds the components in topological order.
    List<Set<Integer>> components =
        new KosarajuStrongConnectivityInspector<>(graph).stronglyConnectedSets();
    int[] component = new int[shifts.size() + scarce.length];
    for (int number = 0; number < components.size(); number++) {
      for (int vertex : components.get(number)) {
        component[vertex] = number;
      }
    }
    Map<Integer, Double> centrality = new PageRank<>(graph, DAMPING, CENTRALITY_ROUNDS).getScores();
    return moves.stream()
        .sorted(
            Comparator.<Integer>comparingInt(move -> component[move])
                .thenComparingDouble(move -> -centrality.getOrDefault(move, 0.0)))
        .map(shifts::get)
        .toList();
  }
}
