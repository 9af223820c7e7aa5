package io.interlock.te.model;

import io.interlock.records.ForwardingKind;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.UsableLinks;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The part of a network that a plan may use, numbered as in its {@link Network}. Arrays that it
 * returns are shared, and are only to be read.
 */
public final class RoutingGraph {
  private final Network network;
  private final double[] capacitiesMbps;
  private final double[] outsideMbps;
  private final boolean anyOutsideLoad;
  private final @Nullable FewestDrainPaths confinement;
  private final double[] latencies;
  private final double[] igpWeights;
  private final UsableLinks usable;
  private final String[] names;
  private final ForwardingKind forwarding;

  /** All that is up in the network, at its full capacity. */
  public static RoutingGraph of(Network network) {
    double[] capacitiesMbps = new double[network.linkCount()];
    Arrays.setAll(capacitiesMbps, network::capacityMbps);
    return new RoutingGraph(
        network,
        capacitiesMbps,
        new double[capacitiesMbps.length],
        node -> true,
        null,
        ForwardingKind.TUNNEL);
  }

  /**
   * @param capacitiesMbps what a plan may put on each link; 0 keeps paths off it
   * @param outsideMbps each link's load outside the tunnels: reservations and flows on the
   *     fallback. It is already taken off the capacities.
   * @param transit whether a switch may carry traffic other than its own
   * @param confinement null unless some flow has to stay on a drained link or switch
   * @param forwarding how paths become table entries
   */
  public RoutingGraph(
      Network network,
      double[] capacitiesMbps,
      double[] outsideMbps,
      IntPredicate transit,
      @Nullable FewestDrainPaths confinement,
      ForwardingKind forwarding) {
    this.forwarding = forwarding;
    this.network = network;
    this.capacitiesMbps = capacitiesMbps;
    this.outsideMbps = outsideMbps;
    this.confinement = confinement;
    anyOutsideLoad = Arrays.stream(outsideMbps).anyMatch(loadMbps -> loadMbps > 0);
    usable = new UsableLinks(network, link -> capacitiesMbps[link] > 0, transit);
    latencies = new double[network.linkCount()];
    igpWeights = new double[network.linkCount()];
    Arrays.setAll(latencies, network::latencyCost);
    Arrays.setAll(igpWeights, network::igpCost);
    names = new String[network.switchCount()];
    Arrays.setAll(names, node -> network.node(node).getId());
  }

  ForwardingKind forwarding() {
    return forwarding;
  }

  /** An empty tree, for shortest paths from a switch over the usable links. */
  public AllowedPathTree newPathTree() {
    return new AllowedPathTree(usable, confinement);
  }

  public Network network() {
    return network;
  }

  public int switchCount() {
    return names.length;
  }

  public int linkCount() {
    return capacitiesMbps.length;
  }

  public int from(int link) {
    return network.from(link);
  }

  public int to(int link) {
    return network.to(link);
  }

  public double capacityMbps(int link) {
    return capacitiesMbps[link];
  }

  public double[] capacitiesMbps() {
    return capacitiesMbps;
  }

  /** The link's load outside the tunnels: reservations and flows on the fallback. */
  public double outsideMbps(int link) {
    return outsideMbps[link];
  }

  public boolean hasOutsideLoad() {
    return anyOutsideLoad;
  }

  /** Whether some flows may use drained links or switches that are closed to the others. */
  public boolean confinesFlows() {
    return confinement != null;
  }

  public boolean allowsTransit(int node) {
    return usable.allowsTransit(node);
  }

  /** The usable links that leave a switch. */
  public int[] leaving(int node) {
    return usable.leaving(node);
  }

  /** Each link's latency, which is its cost for traffic engineering. All are positive. */
  public double[] latencies() {
    return latencies;
  }

  /** Each link's cost under an IGP. All are positive. */
  public double[] igpWeights() {
    return igpWeights;
  }

  /** Whether the flows that enter at a switch may use this link. */
  public boolean allows(int source, int link) {
    return capacitiesMbps[link] > 0
        && (from(link) == source || allowsTransit(from(link)))
        && (confinement == null || !confinement.closedTo(source).get(link));
  }

  /** Whether a plan may use this path. */
  public boolean allows(int[] path) {
    for (int link : path) {
      if (link == Network.NONE || !allows(from(path[0]), link)) {
        return false;
      }
    }
    return true;
  }

  /** The switches along a path. */
  int[] switchesOf(int[] path) {
    int[] switches = new int[path.length + 1];
    Arrays.setAll(switches, at -> at == 0 ? from(path[0]) : to(path[at - 1]));
    return switches;
  }

  /** The names of the switches along a path. */
  public List<String> nodesOf(int[] path) {
    String[] nodes = new String[path.length + 1];
    nodes[0] = names[from(path[0])];
    for (int hop = 0; hop < path.length; hop++) {
      nodes[hop + 1] = names[to(path[hop])];
    }
    return Arrays.asList(nodes);
  }

  /** The highest utilization that these routes cause. */
  public double maxUtilization(MultipathRoute[] routes) {
    return maxUtilization(MultipathRoute.loadsMbps(this, routes));
  }

  /** The highest load over capacity of any usable link. */
  public double maxUtilization(double[] loadsMbps) {
    double worst = 0;
    for (int link = 0; link < loadsMbps.length; link++) {
      if (capacitiesMbps[link] > 0) {
        worst = Math.max(worst, loadsMbps[link] / capacitiesMbps[link]);
      }
    }
    return worst;
  }
}
