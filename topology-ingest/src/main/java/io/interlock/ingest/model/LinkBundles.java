package io.interlock.ingest.model;

import io.interlock.records.Circuit;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Merges parallel physical links into bundles, so that a view has one directed link from each
 * switch to each neighbour.
 */
public final class LinkBundles {
  private LinkBundles() {}

  /** Wraps a topology as an inventory with no aliases and no interface names. */
  public static Inventory inventoryOf(Topology topology) {
    return new Inventory(
        topology.getSwitches(),
        topology.getLinks().stream().map(link -> new Circuit(link, null, null)).toList(),
        List.of());
  }

  /** The topology of a checked inventory, as a first view would show it. */
  public static Topology topologyOf(Inventory inventory) {
    List<Link> members =
        splitDirections(inventory.getCircuits()).stream().map(Circuit::getLink).toList();
    Topology merged = new Topology(inventory.getSwitches(), merge(members));
    return DefaultPrefixAndPortAssigner.assignMissing(merged, new Topology(List.of(), List.of()));
  }

  /** Each direction of each circuit, as a circuit of its own. */
  public static List<Circuit> splitDirections(List<Circuit> circuits) {
    List<Circuit> directed = new ArrayList<>();
    for (Circuit circuit : circuits) {
      String near = circuit.getFromInterface().orElse(null);
      String far = circuit.getToInterface().orElse(null);
      directed.add(new Circuit(oneWay(circuit.getLink(), false), near, far));
      if (!circuit.getLink().getDirected()) {
        directed.add(new Circuit(oneWay(circuit.getLink(), true), far, near));
      }
    }
    return directed;
  }

  /**
   * One link for each set of parallel directed ones. It has the capacity of the members that are
   * up, and the least cost of any. With no member up it is down, and shows its full capacity.
   */
  public static List<Link> merge(List<Link> members) {
    Map<EndpointPair, List<Link>> bundles = new LinkedHashMap<>();
    for (Link member : members) {
      bundles
          .computeIfAbsent(
              new EndpointPair(member.getFrom(), member.getTo()), ends -> new ArrayList<>())
          .add(member);
    }
    return bundles.values().stream().map(b -> b.size() == 1 ? b.get(0) : sum(b)).toList();
  }

  private static Link sum(List<Link> members) {
    boolean up = members.stream().anyMatch(Link::getUp);
    return new Link(
        members.get(0).getFrom(),
        members.get(0).getTo(),
        members.stream().filter(m -> m.getUp() == up).mapToDouble(Link::getCapacityMbps).sum(),
        members.stream().mapToDouble(Link::getLatencyMs).min().orElseThrow(),
        present(members.stream().map(Link::getIgpWeight)).min(Double::compare).orElse(null),
        true,
        up,
        present(members.stream().map(Link::getFromPort)).findFirst().orElse(null),
        present(members.stream().map(Link::getToPort)).findFirst().orElse(null));
  }

  private static <T> Stream<T> present(Stream<Optional<T>> values) {
    return values.flatMap(Optional::stream);
  }

  private static Link oneWay(Link link, boolean backwards) {
    return new Link(
        backwards ? link.getTo() : link.getFrom(),
        backwards ? link.getFrom() : link.getTo(),
        link.getCapacityMbps(),
        link.getLatencyMs(),
        link.getIgpWeight().orElse(null),
        true,
        link.getUp(),
        (backwards ? link.getToPort() : link.getFromPort()).orElse(null),
        (backwards ? link.getFromPort() : link.getToPort()).orElse(null));
  }
}
