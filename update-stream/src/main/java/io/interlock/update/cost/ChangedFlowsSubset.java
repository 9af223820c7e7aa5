package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.TransitEntryIndex;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The part of a routing change that needs operations: the flows that move, on the link and table
 * capacity that the other flows leave. Its update takes as long as the whole change would, but
 * rehearsing it costs only in proportion to what moves.
 */
record ChangedFlowsSubset(Topology topology, List<FlowRoute> from, List<FlowRoute> to) {
  /** The least capacity left to a link, since a full link must not look like one that is down. */
  private static final double LEAST_MBPS = 1e-6;

  /**
   * Separates the moving flows from the rest. Flows between the same two switches match each
   * other's packets, so if one of them moves, all of them are kept.
   */
  static ChangedFlowsSubset of(
      Network network, ForwardingKind forwarding, List<FlowRoute> from, List<FlowRoute> to) {
    Map<String, FlowRoute> old = new HashMap<>(2 * from.size());
    from.forEach(route -> old.put(route.getId(), route));
    Set<List<String>> moving = new HashSet<>();
    Set<String> reroutedTo = new HashSet<>();
    for (FlowRoute route : to) {
      FlowRoute before = old.remove(route.getId());
      if (SwitchWorkloadEstimate.needsIngressWrite(before, route)) {
        moving.add(endpoints(route));
        moving.add(endpoints(before == null ? route : before));
        if (!SwitchWorkloadEstimate.usesSamePaths(before, route)) {
          reroutedTo.add(route.getDst());
          reroutedTo.add((before == null ? route : before).getDst());
        }
      }
    }
    old.values().forEach(dropped -> moving.add(endpoints(dropped)));
    old.values().forEach(dropped -> reroutedTo.add(dropped.getDst()));
    TransitEntryIndex index = new TransitEntryIndex(network, forwarding);
    List<FlowRoute> keptFrom = new ArrayList<>();
    List<FlowRoute> keptTo = new ArrayList<>();
    List<FlowRoute> fixed = new ArrayList<>();
    from.stream().filter(route -> moving.contains(endpoints(route))).forEach(keptFrom::add);
    to.forEach(route -> (moving.contains(endpoints(route)) ? keptTo : fixed).add(route));

    // One fixed flow stays on each entry that moving flows share with it, so that the scheduler
    // sees that the entry is neither added nor deleted.
    BitSet touched = new BitSet();
    Stream.concat(keptFrom.stream(), keptTo.stream())
        .flatMapToInt(route -> IntStream.of(entriesOf(route, network, index)))
        .forEach(touched::set);
    BitSet kept = new BitSet();
    BitSet omitted = new BitSet();
    List<FlowRoute> omittedFlows = new ArrayList<>();
    // Entries matter only in tables that can fill, or where flows to a destination change paths.
    boolean anyLimit =
        network.topology().getSwitches().stream()
            .anyMatch(node -> node.getRuleCapacity().isPresent());
    for (FlowRoute route : fixed) {
      int[] entries =
          anyLimit || reroutedTo.contains(route.getDst())
              ? entriesOf(route, network, index)
              : new int[0];
      boolean stays = false;
      for (int entry : entries) {
        stays |= touched.get(entry) && !kept.get(entry);
      }
      for (int entry : entries) {
        (stays ? kept : omitted).set(entry);
      }
      if (stays) {
        keptFrom.add(route);
      }
      (stays ? keptTo : omittedFlows).add(route);
    }
    omitted.andNot(kept);
    return new ChangedFlowsSubset(
        new Topology(tablesLeft(network, index, omitted), linksLeft(network, omittedFlows)),
        keptFrom,
        keptTo);
  }

  private static int[] entriesOf(FlowRoute route, Network network, TransitEntryIndex index) {
    int[] all = {};
    for (PathRate path : route.getPaths()) {
      if (path.getRateMbps() > 0) {
        int[] entries = index.entriesOf(network.switchesOf(path.getNodes()));
        all =
            all.length == 0
                ? entries
                : IntStream.concat(IntStream.of(all), IntStream.of(entries)).toArray();
      }
    }
    return all;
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

  private static List<Switch> tablesLeft(Network network, TransitEntryIndex index, BitSet taken) {
    int[] entries = new int[network.switchCount()];
    taken.stream().forEach(entry -> entries[index.switchOf(entry)]++);
    List<Switch> switches = new ArrayList<>();
    for (Switch node : network.topology().getSwitches()) {
      int held = entries[switches.size()];
      Integer left = node.getRuleCapacity().map(slots -> Math.max(0, slots - held)).orElse(null);
      switches.add(Switch.newBuilder(node).setRuleCapacity(left).build());
    }
    return switches;
  }

  private static List<String> endpoints(FlowRoute route) {
    return List.of(route.getSrc(), route.getDst());
  }
}
