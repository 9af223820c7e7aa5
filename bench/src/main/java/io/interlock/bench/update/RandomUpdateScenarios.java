package io.interlock.bench.update;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.rehearsal.UpdateScenario;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DirectedWeightedPseudograph;

/** Updates between routings that are drawn at random, to be hard or to be large. */
final class RandomUpdateScenarios {
  private static final double[] FLOW_MBPS = {1000, 1000, 1000, 2000, 2000, 2500, 2500, 5000};
  private static final int PLACEMENTS_PER_SWITCH = 8;
  private static final int MOVES_PER_SWITCH = 8;

  /** A link costs from 1 to this, drawn anew for each path. */
  private static final double MAX_LINK_COST = 5;

  private static final int LARGE_SWITCHES = 200;
  private static final double LARGE_CAPACITY_FACTOR = 1.05;

  private final Network network;
  private final Random random;
  private final Graph<Integer, Integer> graph = new DirectedWeightedPseudograph<>(null, null);

  private RandomUpdateScenarios(int switches, long seed) {
    network = PlannedUpdateScenarios.wanNetwork(switches, seed);
    random = new Random(seed);
    IntStream.range(0, switches).forEach(graph::addVertex);
    for (int link = 0; link < network.linkCount(); link++) {
      graph.addEdge(network.from(link), network.to(link), link);
    }
  }

  /**
   * Fills a network with large flows, then moves some of them one at a time to wherever they fit.
   * So an order of whole moves exists, and the scheduler is not told it.
   *
   * @param tightTables whether each table is only as large as that order needs
   */
  static UpdateScenario onFullLinks(int switches, boolean tightTables, long seed) {
    return new RandomUpdateScenarios(switches, seed).onFullLinks(tightTables);
  }

  /** Moves every flow, over links that have only 5% more capacity than either routing needs. */
  static UpdateScenario large(int operations, long seed) {
    return new RandomUpdateScenarios(LARGE_SWITCHES, seed).large(operations);
  }

  private UpdateScenario onFullLinks(boolean tightTables) {
    double[] loads = new double[network.linkCount()];
    TunnelEntryCounts tables = new TunnelEntryCounts();
    List<FlowRoute> from = new ArrayList<>();
    for (int tried = 0; tried < PLACEMENTS_PER_SWITCH * network.switchCount(); tried++) {
      redrawLinkCosts();
      FlowRoute route = randomFlow(from.size(), FLOW_MBPS[random.nextInt(FLOW_MBPS.length)]);
      if (add(loads, route, 1)) {
        from.add(route);
        tables.add(route, 1);
      } else {
        add(loads, route, -1);
      }
    }
    List<FlowRoute> to = new ArrayList<>(from);
    for (int tried = 0; tried < MOVES_PER_SWITCH * network.switchCount(); tried++) {
      int flow = random.nextInt(from.size());
      redrawLinkCosts();
      FlowRoute moved = rerouted(from.get(flow));
      if (to.get(flow).equals(from.get(flow))) {
        add(loads, from.get(flow), -1);
        if (add(loads, moved, 1)) {
          to.set(flow, moved);
          tables.add(moved, 1);
          tables.add(from.get(flow), -1);
        } else {
          add(loads, moved, -1);
          add(loads, from.get(flow), 1);
        }
      }
    }
    List<Switch> switches =
        network.topology().getSwitches().stream()
            .map(
                node ->
                    Switch.newBuilder(node)
                        .setRuleCapacity(
                            tightTables ? tables.peak.getOrDefault(node.getId(), 0) : null)
                        .build())
            .toList();
    return new UpdateScenario(
        new Topology(switches, network.topology().getLinks()), from, to, ForwardingKind.TUNNEL);
  }

  private UpdateScenario large(int operations) {
    Set<List<String>> tunnels = new HashSet<>();
    List<FlowRoute> from = new ArrayList<>();
    List<FlowRoute> to = new ArrayList<>();
    for (int left = operations; left > 0; ) {
      redrawLinkCosts();
      FlowRoute route = randomFlow(from.size(), 1 + 9 * random.nextDouble());
      redrawLinkCosts();
      FlowRoute moved = rerouted(route);
      List<String> oldTunnel = route.getPaths().get(0).getNodes();
      List<String> newTunnel = moved.getPaths().get(0).getNodes();
      if (tunnels.add(oldTunnel) && tunnels.add(newTunnel)) {
        from.add(route);
        to.add(moved);
        // One entry goes and one comes on each switch after the first, which sets the weights.
        left -= oldTunnel.size() + newTunnel.size() - 1;
      }
    }
    double[] before = FlowRates.loadsMbps(network, from);
    double[] after = FlowRates.loadsMbps(network, to);
    List<Link> links =
        IntStream.range(0, before.length)
            .mapToObj(
                link ->
                    Link.newBuilder(network.link(link))
                        .setCapacityMbps(
                            10 + LARGE_CAPACITY_FACTOR * Math.max(before[link], after[link]))
                        .build())
            .toList();
    return new UpdateScenario(
        new Topology(network.topology().getSwitches(), links), from, to, ForwardingKind.TUNNEL);
  }

  /** Adds or takes away a flow's load, and returns whether its links are then within capacity. */
  private boolean add(double[] loads, FlowRoute route, int sign) {
    int[] links = network.linksOf(route.getPaths().get(0).getNodes());
    Arrays.stream(links)
        .forEach(link -> loads[link] += sign * FlowRates.rateMbps(route.getPaths()));
    return Arrays.stream(links).allMatch(link -> loads[link] <= network.capacityMbps(link));
  }

  private void redrawLinkCosts() {
    graph
        .edgeSet()
        .forEach(link -> graph.setEdgeWeight(link, 1 + (MAX_LINK_COST - 1) * random.nextDouble()));
  }

  private FlowRoute randomFlow(int number, double mbps) {
    int src = random.nextInt(network.switchCount());
    int dst = (src + 1 + random.nextInt(network.switchCount() - 1)) % network.switchCount();
    return rerouted(
        new FlowRoute(
            "f" + number,
            network.node(src).getId(),
            network.node(dst).getId(),
            mbps,
            List.of(),
            1.0,
            null));
  }

  private FlowRoute rerouted(FlowRoute route) {
    List<String> nodes =
        DijkstraShortestPath.findPathBetween(
                graph, network.switchNumber(route.getSrc()), network.switchNumber(route.getDst()))
            .getVertexList()
            .stream()
            .map(node -> network.node(node).getId())
            .toList();
    return FlowRoute.newBuilder(route)
        .setPaths(List.of(new PathRate(nodes, route.getDemandMbps().orElseThrow())))
        .build();
  }

  /** The most tunnel entries that each switch has held. */
  private static final class TunnelEntryCounts {
    final Map<String, Integer> peak = new HashMap<>();
    private final Map<String, Integer> held = new HashMap<>();
    private final Map<List<String>, Integer> users = new HashMap<>();

    void add(FlowRoute route, int sign) {
      List<String> tunnel = route.getPaths().get(0).getNodes();
      if (users.merge(tunnel, sign, Integer::sum) == Math.max(0, sign)) {
        for (String id : tunnel.subList(1, tunnel.size())) {
          peak.merge(id, held.merge(id, sign, Integer::sum), Math::max);
        }
      }
    }
  }
}
