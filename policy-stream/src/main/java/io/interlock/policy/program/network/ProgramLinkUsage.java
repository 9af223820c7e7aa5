package io.interlock.policy.program.network;

import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * Collects the links that a program's routes use, and the routes that cross a drain. A route
 * crosses a drained waypoint or middlebox too, since it is lost when that switch is taken down.
 */
final class ProgramLinkUsage {
  private final Network network;
  private final SortedSet<String> routesOnDrains = new TreeSet<>();

  ProgramLinkUsage(Network network) {
    this.network = network;
  }

  /** Notes some of the links of a route. */
  void add(Route route, List<Integer> path) {
    String destination = route.stops().get(route.stops().size() - 1);
    for (int link : path) {
      String next = network.link(link).getTo();
      boolean passes = !next.equals(route.source()) && !next.equals(destination);
      if (network.isLinkDrained(link) || (passes && network.isSwitchDrained(network.to(link)))) {
        routesOnDrains.add(route.toString());
      }
    }
  }

  SortedSet<String> routesOnDrains() {
    return routesOnDrains;
  }
}
