package io.interlock.policy.program.network;

import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.records.program.ProgramHop;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Collects the links that a program's routes use, and the routes that cross a drain. A route
 * crosses a drained waypoint or middlebox too, since it is lost when that switch is taken down.
 */
final class ProgramLinkUsage {
  private final Network network;
  private final SortedSet<String> routesOnDrains = new TreeSet<>();

  /** For each link, whether some route goes on through the switch that it enters. */
  private final SortedMap<Integer, Boolean> links = new TreeMap<>();

  ProgramLinkUsage(Network network) {
    this.network = network;
  }

  /** Notes some of the links of a route. */
  void add(Route route, List<Integer> path) {
    String destination = route.stops().get(route.stops().size() - 1);
    for (int link : path) {
      String next = network.link(link).getTo();
      boolean passes = !next.equals(route.source()) && !next.equals(destination);
      links.merge(link, passes, Boolean::logicalOr);
      if (network.isLinkDrained(link) || (passes && network.isSwitchDrained(network.to(link)))) {
        routesOnDrains.add(route.toString());
      }
    }
  }

  List<ProgramHop> hops() {
    List<ProgramHop> hops = new ArrayList<>();
    links.forEach(
        (link, transit) ->
            hops.add(
                new ProgramHop(network.link(link).getFrom(), network.link(link).getTo(), transit)));
    return hops;
  }

  SortedSet<String> routesOnDrains() {
    return routesOnDrains;
  }
}
