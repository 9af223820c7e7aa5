package io.interlock.te;

import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.UsableLinks;
import io.interlock.te.model.FewestDrainPaths;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out which drained links and switches a plan must keep using. A drain cuts no flow off
 * unless it was forced. A flow with no other way crosses as few as it can, and if it has a choice,
 * those that another flow needs already, so that the rest are emptied.
 *
 * <p>A silent switch is avoided in the same way, and before any drain, since a flow cannot be moved
 * onto it.
 */
final class DrainedElements {
  private final Network network;
  private final Network drained;
  private final Network silent;
  private final Network forced;
  private final BitSet neededLinks = new BitSet();
  private final BitSet neededSwitches = new BitSet();
  private final @Nullable FewestDrainPaths confinement;

  /**
   * @param network with the operator's drains, to which those of the settings are added
   */
  DrainedElements(
      Network network,
      List<FlowDemand> demands,
      PlanningSettings settings,
      List<String> silentSwitches) {
    this.network = network;
    List<Drain> operators = network.drains();
    drained =
        withDrains(new OperatorDrains(new DrainList(operators)).inForce(settings).getDrains());
    silent =
        withDrains(silentSwitches.stream().map(id -> new Drain(id, null, true, false)).toList());
    forced = withDrains(operators.stream().anyMatch(Drain::getForce) ? operators : List.of());
    if (!drained.drains().isEmpty() || !silentSwitches.isEmpty()) {
      findWhatIsNeeded(new TrafficDemands(RoutingGraph.of(network), demands));
    }
    confinement =
        neededLinks.isEmpty() && neededSwitches.isEmpty()
            ? null
            : new FewestDrainPaths(
                new UsableLinks(network, this::isOpen, this::allowsTransit),
                silent.avoidingDrains(drained.avoidingDrains(new double[network.linkCount()])));
  }

  /** Whether the link is up, and some flow may use it. */
  boolean isOpen(int link) {
    return network.capacityMbps(link) > 0 && !isAvoided(link);
  }

  /** Whether some flow may pass through the switch. */
  boolean allowsTransit(int node) {
    return neededSwitches.get(node)
        || !(drained.isSwitchDrained(node) || silent.isSwitchDrained(node));
  }

  /** What keeps the other flows off the elements that are needed; null if none is. */
  @Nullable FewestDrainPaths confinement() {
    return confinement;
  }

  /** The network with every drain, as the other owners of rules see it. */
  Network withAllDrains() {
    return drained;
  }

  /** Whether a path keeps off all that a forced drain closes, and has no silent switch on it. */
  boolean permitsFallbackOn(int[] path) {
    return !forced.crossesDrain(path)
        && IntStream.of(path)
            .flatMap(link -> IntStream.of(network.from(link), network.to(link)))
            .noneMatch(silent::isSwitchDrained);
  }

  /** The drained links and switches that these routes use, such as "link A>B" and "switch C". */
  List<String> usedBy(Stream<MultipathRoute> routes) {
    Set<String> names = new LinkedHashSet<>();
    if (!drained.drains().isEmpty()) {
      routes.forEach(
          route -> IntStream.range(0, route.size()).forEach(i -> addNames(route.path(i), names)));
    }
    return List.copyOf(names);
  }

  private void addNames(int[] path, Set<String> names) {
    for (int hop = 0; hop < path.length; hop++) {
      Link link = network.link(path[hop]);
      if (hop > 0 && drained.isSwitchDrained(network.from(path[hop]))) {
        names.add("switch " + link.getFrom());
      }
      if (drained.isLinkDrained(path[hop])) {
        names.add("link " + link.getFrom() + ">" + link.getTo());
      }
    }
  }

  private Network withDrains(List<Drain> drains) {
    return drains.equals(network.drains()) ? network : new Network(network.topology(), drains);
  }

  private boolean isAvoided(int link) {
    return drained.isLinkDrained(link) && !neededLinks.get(link);
  }

  private void findWhatIsNeeded(TrafficDemands traffic) {
    ShortestPathTree tree = OperatorDrains.treeAvoidingDrains(forced);
    double[] penalties = penalties();
    for (int source = 0; source < network.switchCount(); source++) {
      if (traffic.routableFrom(source).length > 0) {
        tree.compute(source, penalties);
      }
      for (int flow : traffic.routableFrom(source)) {
        if (keepOpen(tree.path(traffic.destination(flow)))) {
          penalties = penalties();
          tree.compute(source, penalties);
        }
      }
    }
  }

  /**
   * Link costs in which silent switches count most, then drains, then drains that nobody needs yet.
   */
  private double[] penalties() {
    double[] unneeded = new double[network.linkCount()];
    Arrays.setAll(
        unneeded, link -> (isAvoided(link) ? 1 : 0) + (allowsTransit(network.from(link)) ? 0 : 1));
    return silent.avoidingDrains(drained.avoidingDrains(unneeded));
  }

  /** Marks what the path crosses as needed, and returns whether any of that is new. */
  private boolean keepOpen(int[] path) {
    boolean any = false;
    for (int hop = 0; hop < path.length; hop++) {
      if (hop > 0 && !allowsTransit(network.from(path[hop]))) {
        neededSwitches.set(network.from(path[hop]));
        any = true;
      }
      if (isAvoided(path[hop])) {
        neededLinks.set(path[hop]);
        any = true;
      }
    }
    return any;
  }
}
