package io.interlock.schemas.network;

import java.util.Arrays;

/**
 * The cheapest paths between one switch, the root, and all others, by Dijkstra's algorithm. A tree
 * can be computed again for another root or other costs without allocating.
 */
public final class ShortestPathTree {
  /** Which of several equally cheap paths the tree takes. Each choice is repeatable. */
  public enum TieBreak {
    /** Whichever path the search finds first. This is the fastest. */
    FIRST_FOUND,
    /** The path through the neighbour nearest the root, and then the one listed first. */
    NEAREST_NEIGHBOUR,
    /** The path through the neighbour that the topology lists first. */
    FIRST_LISTED_NEIGHBOUR,
    /** The path of least latency, and then the one that a breadth-first search finds first. */
    LEAST_LATENCY
  }

  private final UsableLinks links;
  private final Network network;
  private final boolean outward;
  private final TieBreak tieBreak;
  private final double[] distances;
  private final double[] latenciesMs;
  private final int[] parentLinks;
  private final int[] hops;
  private final int[] settled;
  private final SwitchDistanceHeap heap;
  private int settledCount;

  /** A tree of paths that lead from its root. It is empty until {@link #compute} is called. */
  public static ShortestPathTree fromRoot(UsableLinks links, TieBreak tieBreak) {
    return new ShortestPathTree(links, true, tieBreak);
  }

  /** A tree of paths that lead to its root. It is empty until {@link #compute} is called. */
  public static ShortestPathTree towardRoot(UsableLinks links, TieBreak tieBreak) {
    return new ShortestPathTree(links, false, tieBreak);
  }

  private ShortestPathTree(UsableLinks links, boolean outward, TieBreak tieBreak) {
    this.links = links;
    this.outward = outward;
    this.tieBreak = tieBreak;
    network = links.network();
    distances = new double[network.switchCount()];
    latenciesMs = new double[tieBreak == TieBreak.LEAST_LATENCY ? distances.length : 0];
    parentLinks = new int[distances.length];
    hops = new int[distances.length];
    settled = new int[distances.length];
    heap = new SwitchDistanceHeap(distances);
  }

  /**
   * Replaces the tree.
   *
   * @param costs of each link. None is negative, and an infinite one closes its link. Under the
   *     last two tie-breaks none may be zero.
   */
  public ShortestPathTree compute(int root, double[] costs) {
    Arrays.fill(distances, Double.POSITIVE_INFINITY);
    Arrays.fill(latenciesMs, 0);
    Arrays.fill(parentLinks, Network.NONE);
    distances[root] = 0;
    hops[root] = 0;
    settledCount = 0;
    int found = 0;
    heap.add(root, 0);
    while (!heap.isEmpty()) {
      int node = heap.removeNearest();
      settled[settledCount++] = node;
      if (node != root && !links.allowsTransit(node)) {
        continue;
      }
      for (int link : outward ? links.leaving(node) : links.entering(node)) {
        int next = outward ? network.to(link) : network.from(link);
        double distance = distances[node] + costs[link];
        if (distance < distances[next]) {
          distances[next] = distance;
          if (parentLinks[next] == Network.NONE) {
            heap.add(next, rank(next, ++found));
          } else {
            heap.moveCloser(next);
          }
          attach(next, node, link);
        } else if (distance == distances[next] && winsTie(next, node, link)) {
          attach(next, node, link);
        }
      }
    }
    return this;
  }

  /** Whether a path of at least one link joins the switch and the root. */
  public boolean reaches(int node) {
    return parentLinks[node] != Network.NONE;
  }

  /** The cost of the switch's path; infinite if it has none. */
  public double distance(int node) {
    return distances[node];
  }

  /** The switch's link on the side of the root; {@link Network#NONE} if it is not reached. */
  public int parentLink(int node) {
    return parentLinks[node];
  }

  /** How many links the switch's path has; 0 if it is not reached. */
  public int hops(int node) {
    return reaches(node) ? hops[node] : 0;
  }

  /** The most links that any switch's path has. */
  public int depth() {
    return Arrays.stream(settled, 0, settledCount).map(this::hops).max().orElse(0);
  }

  /** The links between the root and a switch, in the order that a packet crosses them. */
  public int[] path(int node) {
    int[] path = new int[hops(node)];
    for (int hop = 0, at = node; hop < path.length; hop++, at = parent(at)) {
      path[outward ? path.length - 1 - hop : hop] = parentLinks[at];
    }
    return path;
  }

  /** The root and the switches that it reaches, each after its neighbour on the root's side. */
  public int[] nearestFirst() {
    return Arrays.copyOf(settled, settledCount);
  }

  private int parent(int node) {
    return outward ? network.from(parentLinks[node]) : network.to(parentLinks[node]);
  }

  private void attach(int node, int parent, int link) {
    parentLinks[node] = link;
    hops[node] = hops[parent] + 1;
    if (tieBreak == TieBreak.LEAST_LATENCY) {
      latenciesMs[node] = latencyThroughMs(parent, link);
    }
  }

  /** Orders the switches that are equally far from the root. */
  private int rank(int node, int found) {
    return switch (tieBreak) {
      case FIRST_FOUND, FIRST_LISTED_NEIGHBOUR -> 0;
      case NEAREST_NEIGHBOUR -> node;
      case LEAST_LATENCY -> found;
    };
  }

  /** Whether a path over this link replaces the equally cheap one that the switch has. */
  private boolean winsTie(int node, int neighbour, int link) {
    return switch (tieBreak) {
      case FIRST_FOUND, NEAREST_NEIGHBOUR -> false;
      case FIRST_LISTED_NEIGHBOUR -> reaches(node) && neighbour < parent(node);
      case LEAST_LATENCY -> reaches(node) && latencyThroughMs(neighbour, link) < latenciesMs[node];
    };
  }

  private double latencyThroughMs(int neighbour, int link) {
    return latenciesMs[neighbour] + network.link(link).getLatencyMs();
  }
}
