package io.interlock.update.rehearsal;

import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.update.routing.RoutingTargetValidator;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The network and routing before and after a rehearsed update. The source routing may predate a
 * failure, so it is installed on a network where everything works, and the failure is applied
 * afterwards.
 */
final class RehearsalScenario {
  private final Topology topology;
  private final List<FlowRoute> from;
  private final List<FlowRoute> to;
  private final List<Link> lostLinks = new ArrayList<>();

  RehearsalScenario(Topology topology, List<FlowRoute> from, List<FlowRoute> to) {
    this.topology = topology;
    this.from = from;
    this.to = to;
    Network network = new Network(topology);
    for (FlowRoute route : to) {
      RoutingTargetValidator.obstacle(network, route)
          .ifPresent(
              obstacle -> {
                throw new BadInputException(
                    "the target routing does not fit: flow " + route.getId() + ": " + obstacle);
              });
    }
    Set<List<String>> lost = new LinkedHashSet<>();
    for (FlowRoute route : from) {
      for (PathRate path : route.getPaths()) {
        int[] links = network.linksOf(path.getNodes());
        for (int hop = 0; hop < links.length; hop++) {
          List<String> ends = path.getNodes().subList(hop, hop + 2);
          if (links[hop] == Network.NONE && lost.add(ends)) {
            lostLinks.add(lostLink(network, ends));
          }
        }
      }
    }
  }

  Topology before() {
    return new Topology(
        topology.getSwitches().stream()
            .map(node -> Switch.newBuilder(node).setUp(true).build())
            .toList(),
        after().getLinks().stream()
            .map(
                link ->
                    Link.newBuilder(link)
                        .setUp(true)
                        .setCapacityMbps(Math.max(1, link.getCapacityMbps()))
                        .build())
            .toList());
  }

  Topology after() {
    List<Link> links = new ArrayList<>(topology.getLinks());
    links.addAll(lostLinks);
    return new Topology(topology.getSwitches(), links);
  }

  /**
   * The source routes. A flow whose target states no demand is taken to start at its old rates, so
   * its source demand is dropped, which limits it to them.
   */
  List<FlowRoute> source() {
    Set<String> unstated = new HashSet<>();
    to.stream()
        .filter(route -> route.getDemandMbps().isEmpty())
        .forEach(route -> unstated.add(route.getId()));
    return from.stream()
        .map(
            route ->
                unstated.contains(route.getId())
                    ? FlowRoute.newBuilder(route).setDemandMbps(null).build()
                    : route)
        .toList();
  }

  List<FlowRoute> target() {
    return to;
  }

  private Link lostLink(Network network, List<String> ends) {
    return Link.newBuilder()
        .setFrom(ends.get(0))
        .setTo(ends.get(1))
        .setCapacityMbps(0)
        .setDirected(true)
        .setUp(false)
        .setFromPort(freePort(network, ends.get(0)))
        .setToPort(freePort(network, ends.get(1)))
        .build();
  }

  private int freePort(Network network, String switchId) {
    int node = network.switchNumber(switchId);
    if (node == Network.NONE) {
      throw new BadInputException("the source routing names an unknown switch, " + switchId);
    }
    Set<Integer> used = new HashSet<>(Set.of(network.node(node).getEdgePort().orElseThrow()));
    for (Link link : after().getLinks()) {
      link.getFromPort().filter(port -> link.getFrom().equals(switchId)).ifPresent(used::add);
      link.getToPort().filter(port -> link.getTo().equals(switchId)).ifPresent(used::add);
    }
    int port = 1;
    while (used.contains(port)) {
      port++;
    }
    return port;
  }
}
