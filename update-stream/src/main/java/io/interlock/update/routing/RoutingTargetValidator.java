package io.interlock.update.routing;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Checks that the routes of a target are well formed, and that the network has their links. */
public final class RoutingTargetValidator {
  private static final int MAX_DSCP = 63;

  private RoutingTargetValidator() {}

  /** Refuses routes whose names, ends or numbers are wrong on any network. */
  static void requireSoundRates(List<FlowRoute> routes) {
    Set<String> ids = new HashSet<>(2 * routes.size());
    double totalMbps = 0;
    for (FlowRoute route : routes) {
      require(ids.add(route.getId()), route, "is listed twice");
      require(!route.getSrc().equals(route.getDst()), route, "ends where it starts");
      require(isRate(route.getDemandMbps().orElse(0.0)), route, "has a negative or endless demand");
      require(isRate(route.getWeight()), route, "has a negative or endless weight");
      int dscp = route.getDscp().orElse(0);
      require(dscp >= 0 && dscp <= MAX_DSCP, route, "has a DSCP outside 0 to 63");
      for (PathRate path : route.getPaths()) {
        require(isRate(path.getRateMbps()), route, "has a negative or endless rate");
      }
      totalMbps +=
          Math.max(route.getDemandMbps().orElse(0.0), FlowRates.rateMbps(route.getPaths()));
    }
    if (totalMbps > LinkAndTableResources.MAX_MBPS) {
      throw new BadInputException("the flows add up to more than 1,000,000,000 Mbit/s");
    }
  }

  /** Refuses paths that are wrong on any network. */
  static void requireSoundPaths(List<FlowRoute> routes) {
    for (FlowRoute route : routes) {
      for (PathRate path : route.getPaths()) {
        List<String> nodes = path.getNodes();
        require(
            nodes.size() > 1
                && nodes.get(0).equals(route.getSrc())
                && nodes.get(nodes.size() - 1).equals(route.getDst()),
            route,
            "has a path that does not lead from its source to its destination");
        require(new HashSet<>(nodes).size() == nodes.size(), route, "has a path that loops");
      }
    }
  }

  /** Why the network cannot carry a route, if it cannot. */
  public static Optional<String> obstacle(Network network, FlowRoute route) {
    for (PathRate path : route.getPaths()) {
      int[] links = path.getRateMbps() > 0 ? network.linksOf(path.getNodes()) : new int[0];
      for (int hop = 0; hop < links.length; hop++) {
        if (links[hop] == Network.NONE || network.capacityMbps(links[hop]) <= 0) {
          String link = LinkAndTableResources.name(path.getNodes().subList(hop, hop + 2));
          return Optional.of(link + (links[hop] == Network.NONE ? " does not exist" : " is down"));
        }
      }
    }
    return Optional.empty();
  }

  private static boolean isRate(double value) {
    return value >= 0 && Double.isFinite(value);
  }

  private static void require(boolean holds, FlowRoute route, String otherwise) {
    if (!holds) {
      throw new BadInputException("flow " + route.getId() + " " + otherwise);
    }
  }
}
