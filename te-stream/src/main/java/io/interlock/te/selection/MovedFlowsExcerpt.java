package io.interlock.te.selection;

import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import io.interlock.te.model.FlowRouteConverter;
import io.interlock.te.model.MultipathRoute;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A routing change cut down to the flows that matter for timing it. The scheduler's simulation is
 * slower for every flow that it is given, but a flow that does not move matters only through the
 * link capacity and table entries that it uses. So most such flows are left out, and what they use
 * is subtracted from the network's capacities instead.
 */
record MovedFlowsExcerpt(Network network, List<FlowRoute> from, List<FlowRoute> to) {
  /** With fewer flows than this, the whole update is quick enough to simulate. */
  private static final int MIN_FLOWS_TO_REDUCE = 1000;

  /**
   * A link keeps at least this fraction of its capacity, so that one that the omitted flows
   * overload does not look as if it were down.
   */
  private static final double MIN_CAPACITY_FRACTION = 1e-9;

  static MovedFlowsExcerpt of(InstalledRouting current, MultipathRoute[] planned) {
    Network whole = current.graph().network();
    if (planned.length < MIN_FLOWS_TO_REDUCE) {
      return new MovedFlowsExcerpt(
          whole,
          current.installed(),
          FlowRouteConverter.toRecords(current.graph(), current.traffic(), planned));
    }
    Set<String> omitted = new HashSet<>();
    IntStream.range(0, planned.length)
        .filter(flow -> current.isUnchanged(flow, planned[flow]))
        .forEach(flow -> omitted.add(current.traffic().flow(flow).getId()));
    List<FlowRoute> to = new ArrayList<>();
    for (int flow = 0; flow < planned.length; flow++) {
      if (!omitted.contains(current.traffic().flow(flow).getId())) {
        to.add(
            FlowRouteConverter.toRecord(current.graph(), current.traffic(), flow, planned[flow]));
      }
    }
    Set<IntBuffer> touched = tunnels(whole, without(current.installed(), omitted));
    touched.addAll(tunnels(whole, to));

    double[] loadsMbps = new double[whole.linkCount()];
    Set<IntBuffer> seen = new HashSet<>();
    int[] entries = new int[whole.switchCount()];
    for (int flow = 0; flow < planned.length; flow++) {
      String id = current.traffic().flow(flow).getId();
      if (!omitted.contains(id)) {
        continue;
      }
      List<IntBuffer> first = unseenTunnels(planned[flow], seen);
      // Keep one unmoved flow on each tunnel that moved flows share, so that the scheduler sees
      // that the tunnel is neither built nor removed.
      if (first.stream().anyMatch(touched::contains)) {
        omitted.remove(id);
        to.add(
            FlowRouteConverter.toRecord(current.graph(), current.traffic(), flow, planned[flow]));
      } else {
        planned[flow].addTo(loadsMbps, 1);
        first.forEach(
            path -> IntStream.of(path.array()).forEach(link -> entries[whole.to(link)]++));
      }
    }
    return new MovedFlowsExcerpt(
        withReducedCapacity(whole, loadsMbps, entries), without(current.installed(), omitted), to);
  }

  private static List<IntBuffer> unseenTunnels(MultipathRoute route, Set<IntBuffer> seen) {
    List<IntBuffer> first = new ArrayList<>();
    for (int index = 0; index < route.size(); index++) {
      IntBuffer path = IntBuffer.wrap(route.path(index));
      if (seen.add(path)) {
        first.add(path);
      }
    }
    return first;
  }

  private static List<FlowRoute> without(List<FlowRoute> routes, Set<String> ids) {
    return routes.stream().filter(route -> !ids.contains(route.getId())).toList();
  }

  private static Set<IntBuffer> tunnels(Network network, List<FlowRoute> routes) {
    Set<IntBuffer> tunnels = new HashSet<>();
    for (FlowRoute route : routes) {
      route
          .getPaths()
          .forEach(path -> tunnels.add(IntBuffer.wrap(network.linksOf(path.getNodes()))));
    }
    return tunnels;
  }

  private static Network withReducedCapacity(Network network, double[] loadsMbps, int[] entries) {
    List<Switch> switches = new ArrayList<>();
    for (int number = 0; number < entries.length; number++) {
      Switch node = network.node(number);
      int taken = entries[number];
      Integer room =
          node.getRuleCapacity().map(capacity -> Math.max(0, capacity - taken)).orElse(null);
      switches.add(Switch.newBuilder(node).setRuleCapacity(room).build());
    }
    List<Link> links = new ArrayList<>();
    for (int number = 0; number < loadsMbps.length; number++) {
      Link link = network.link(number);
      double leftMbps =
          Math.max(
              MIN_CAPACITY_FRACTION * link.getCapacityMbps(),
              link.getCapacityMbps() - loadsMbps[number]);
      links.add(Link.newBuilder(link).setCapacityMbps(leftMbps).build());
    }
    return new Network(new Topology(switches, links));
  }
}
