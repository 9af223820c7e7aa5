package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The part of a routing change that needs operations: the flows that move, on the link and table
 * capacity that the other flows leave. Its update takes as long as the whole change would, but
 * rehearsing it costs only in proportion to what moves.
 */
record ChangedFlowsSubset(Topology topology, List<FlowRoute> from, List<FlowRoute> to) {
  /** The least capacity left to a link, since a full link must not look like one that is down. */
  private static final double LEAST_MBPS = 1e-6;

  /**
   * Separates the moving flows from the rest. Flows between the same two switches can share
   * tunnels, so if one of them moves, all of them are kept.
   */
  static ChangedFlowsSubset of(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    Map<String, FlowRoute> old = new HashMap<>();
    from.forEach(route -> old.put(route.getId(), route));
    Set<List<String>> moving = new HashSet<>();
    for (FlowRoute route : to) {
      FlowRoute before = old.remove(route.getId());
      if (SwitchWorkloadEstimate.needsIngressWrite(before, route)) {
        moving.add(endpoints(route));
        moving.add(endpoints(before == null ? route : before));
      }
    }
    old.values().forEach(dropped -> moving.add(endpoints(dropped)));
    List<FlowRoute> fixed =
        to.stream().filter(route -> !moving.contains(endpoints(route))).toList();
    return new ChangedFlowsSubset(
        new Topology(tablesLeft(network, fixed), linksLeft(network, fixed)),
        from.stream().filter(route -> moving.contains(endpoints(route))).toList(),
        to.stream().filter(route -> moving.contains(endpoints(route))).toList());
  }

  private static List<Link> linksLeft(Network network, List<FlowRoute> fixed) {
    double[] loads = FlowRates.loadsMbps(network, fixed);
    List<Link> links = new ArrayList<>();
    for (int number = 0; number < loads.length; number++) {
      Link link = network.link(number);
      double leftMbps = Math.max(LEAST_MBPS, link.getCapacityMbps() - loads[number]);
      links.add(
          Link.newBuilder(link)
              .setCapacityMbps(Math.min(link.getCapacityMbps(), leftMbps))
              .build());
    }
    return links;
  }

  private static List<Switch> tablesLeft(Network network, List<FlowRoute> fixed) {
    Map<String, Integer> entries = new HashMap<>();
    fixed.stream()
        .flatMap(route -> route.getPaths().stream())
        .filter(path -> path.getRateMbps() > 0)
        .map(PathRate::getNodes)
        .distinct()
        .forEach(nodes -> nodes.stream().skip(1).forEach(id -> entries.merge(id, 1, Integer::sum)));
    List<Switch> switches = new ArrayList<>();
    for (Switch node : network.topology().getSwitches()) {
      Integer left =
          node.getRuleCapacity()
              .map(slots -> Math.max(0, slots - entries.getOrDefault(node.getId(), 0)))
              .orElse(null);
      switches.add(Switch.newBuilder(node).setRuleCapacity(left).build());
    }
    return switches;
  }

  private static List<String> endpoints(FlowRoute route) {
    return List.of(route.getSrc(), route.getDst());
  }
}
