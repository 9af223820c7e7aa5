package io.interlock.te;

import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.LinkEnds;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Works out the capacity that a plan may use: every link that is up, less the headroom and whatever
 * is drained. A drain never cuts a flow off. If it would, the fewest drained links and switches
 * that the flow needs stay in use.
 */
final class UsableCapacity {
  private final Network network;
  private final double headroom;
  private final boolean[] drainedLinks;
  private final boolean[] drainedSwitches;
  private final List<String> stillNeeded = new ArrayList<>();

  UsableCapacity(Network network, List<FlowDemand> demands, PlanningSettings settings) {
    this.network = network;
    headroom = settings.getHeadroom();
    drainedLinks = new boolean[network.linkCount()];
    drainedSwitches = new boolean[network.switchCount()];

    boolean any = false;
    for (LinkEnds ends : settings.getDrainedLinks()) {
      any |= mark(drainedLinks, network.linkNumber(ends.getFrom(), ends.getTo()));
      any |= mark(drainedLinks, network.linkNumber(ends.getTo(), ends.getFrom()));
    }
    for (String id : settings.getDrainedSwitches()) {
      any |= mark(drainedSwitches, network.switchNumber(id));
    }
    if (any) {
      RoutingGraph whole = RoutingGraph.of(network);
      undrainWhatIsNeeded(whole, new TrafficDemands(whole, demands));
    }
  }

  RoutingGraph graph() {
    double[] capacitiesMbps = new double[drainedLinks.length];
    Arrays.setAll(
        capacitiesMbps,
        link -> drainedLinks[link] ? 0 : network.capacityMbps(link) * (1 - headroom));
    boolean[] transit = new boolean[drainedSwitches.length];
    for (int node = 0; node < transit.length; node++) {
      transit[node] = !drainedSwitches[node];
    }
    return new RoutingGraph(network, capacitiesMbps, transit);
  }

  /** The drained links and switches that stay in use, such as "link A>B" and "switch C". */
  List<String> stillNeeded() {
    return stillNeeded;
  }

  /**
   * Marks a link or switch as drained, and returns whether it exists. It may not, because settings
   * are kept when the topology changes.
   */
  private static boolean mark(boolean[] drained, int number) {
    if (number != Network.NONE) {
      drained[number] = true;
    }
    return number != Network.NONE;
  }

  private void undrainWhatIsNeeded(RoutingGraph whole, TrafficDemands traffic) {
    ShortestPathTree tree = whole.newPathTree();
    for (int source = 0; source < whole.switchCount(); source++) {
      tree.compute(source, drainCosts(source));
      for (int flow : traffic.routableFrom(source)) {
        if (tree.distance(traffic.destination(flow)) > 0) {
          undrainPath(source, tree.path(traffic.destination(flow)));
          tree.compute(source, drainCosts(source));
        }
      }
    }
  }

  /** Link costs that count the drained links and transit switches on a path from this source. */
  private double[] drainCosts(int source) {
    double[] costs = new double[drainedLinks.length];
    for (int link = 0; link < costs.length; link++) {
      int from = network.from(link);
      costs[link] =
          (drainedLinks[link] ? 1 : 0) + (from != source && drainedSwitches[from] ? 1 : 0);
    }
    return costs;
  }

  private void undrainPath(int source, int[] path) {
    for (int number : path) {
      Link link = network.link(number);
      if (network.from(number) != source && drainedSwitches[network.from(number)]) {
        drainedSwitches[network.from(number)] = false;
        stillNeeded.add("switch " + link.getFrom());
      }
      if (drainedLinks[number]) {
        drainedLinks[number] = false;
        stillNeeded.add("link " + link.getFrom() + ">" + link.getTo());
      }
    }
  }
}
