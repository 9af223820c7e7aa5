package io.interlock.ingest.model;

import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Assigns the dpids, prefixes and port numbers that a topology leaves out. Values in the topology
 * come first. Next come those that an earlier view assigned, so that installed rules stay correct.
 * The rest are the lowest values still free.
 */
public final class DefaultPrefixAndPortAssigner {
  /** Where assigned /24 prefixes come from: 10.0.0.0/8, and then the reserved 240.0.0.0/8. */
  private static final List<IpPrefix> POOLS =
      List.of(IpPrefix.ipv4(10L << 24, 8), IpPrefix.ipv4(240L << 24, 8));

  private static final int PREFIXES_PER_POOL = 1 << 16;

  private final Map<String, String> dpids = new HashMap<>();
  private final Set<String> takenDpids = new HashSet<>();
  private final Map<String, String> assignedPrefixes = new HashMap<>();
  private final Set<IpPrefix> takenRanges = new HashSet<>();

  /**
   * Each switch's port towards each neighbour. The edge port is keyed by the switch's own id twice.
   */
  private final Map<EndpointPair, Integer> ports = new HashMap<>();

  private final Map<String, Set<Integer>> takenPorts = new HashMap<>();
  private final Map<String, Integer> lastPorts = new HashMap<>();
  private long lastDpid;
  private int lastPrefix;

  private DefaultPrefixAndPortAssigner() {}

  /** Completes a checked topology whose links are directed and merged. */
  public static Topology assignMissing(Topology given, Topology earlier) {
    DefaultPrefixAndPortAssigner assigner = new DefaultPrefixAndPortAssigner();
    assigner.reserve(given);
    assigner.keepEarlier(earlier, given);
    return new Topology(
        given.getSwitches().stream().map(assigner::complete).toList(),
        given.getLinks().stream().map(assigner::complete).toList());
  }

  private void reserve(Topology given) {
    for (Switch node : given.getSwitches()) {
      node.getDpid().ifPresent(takenDpids::add);
      node.getPrefixes().forEach(this::takePrefix);
    }
    forEachPort(
        given,
        (side, number) -> {
          ports.putIfAbsent(side, number);
          takePort(side.from(), number);
        });
  }

  private void keepEarlier(Topology earlier, Topology given) {
    Set<String> needPrefix = new HashSet<>();
    given.getSwitches().stream()
        .filter(DefaultPrefixAndPortAssigner::lacksIpv4)
        .forEach(n -> needPrefix.add(n.getId()));
    for (Switch node : earlier.getSwitches()) {
      node.getDpid().filter(takenDpids::add).ifPresent(dpid -> dpids.put(node.getId(), dpid));
      node.getPrefixes().stream()
          .filter(prefix -> needPrefix.contains(node.getId()) && isFreePoolPrefix(prefix))
          .findFirst()
          .ifPresent(prefix -> assignedPrefixes.put(node.getId(), takePrefix(prefix)));
    }
    forEachPort(
        earlier,
        (side, number) -> {
          if (!ports.containsKey(side) && takePort(side.from(), number)) {
            ports.put(side, number);
          }
        });
  }

  private Switch complete(Switch node) {
    String id = node.getId();
    List<String> prefixes = new ArrayList<>(node.getPrefixes());
    if (lacksIpv4(node)) {
      prefixes.add(assignedPrefixes.computeIfAbsent(id, unused -> freePrefix()));
    }
    return Switch.newBuilder(node)
        .setDpid(node.getDpid().orElseGet(() -> dpids.computeIfAbsent(id, unused -> freeDpid())))
        .setPrefixes(prefixes)
        .setEdgePort(port(id, id))
        .build();
  }

  private Link complete(Link link) {
    return new Link(
        link.getFrom(),
        link.getTo(),
        link.getCapacityMbps(),
        link.getLatencyMs(),
        link.getIgpWeight().orElse(null),
        true,
        link.getUp(),
        link.getFromPort().orElseGet(() -> port(link.getFrom(), link.getTo())),
        link.getToPort().orElseGet(() -> port(link.getTo(), link.getFrom())));
  }

  private int port(String node, String facing) {
    return ports.computeIfAbsent(
        new EndpointPair(node, facing),
        side -> {
          int number;
          do {
            number = lastPorts.merge(node, 1, Integer::sum);
          } while (!takePort(node, number));
          return number;
        });
  }

  /** Returns whether the port was free. */
  private boolean takePort(String node, int number) {
    return takenPorts.computeIfAbsent(node, unused -> new HashSet<>()).add(number);
  }

  private String freeDpid() {
    String dpid;
    do {
      dpid = "%016x".formatted(++lastDpid);
    } while (!takenDpids.add(dpid));
    return dpid;
  }

  private String freePrefix() {
    while (++lastPrefix < POOLS.size() * PREFIXES_PER_POOL) {
      long poolStart = POOLS.get(lastPrefix / PREFIXES_PER_POOL).ipv4Address();
      IpPrefix prefix = IpPrefix.ipv4(poolStart + 256L * (lastPrefix % PREFIXES_PER_POOL), 24);
      if (isFree(prefix)) {
        return takePrefix(prefix.toString());
      }
    }
    throw new BadInputException("no address range is free for the switches that have no prefix");
  }

  /** Marks as used the /24 that holds a prefix, or the whole prefix if it is wider than that. */
  private String takePrefix(String written) {
    IpPrefix prefix = IpPrefix.parse(written).orElseThrow();
    takenRanges.add(prefix.truncatedTo(Math.min(prefix.length(), IpPrefix.ipv4(0, 24).length())));
    return written;
  }

  /** A range wider than a pool, such as a default route, does not count as using it. */
  private boolean isFree(IpPrefix slash24) {
    for (int wider = 0; wider <= 16; wider++) {
      if (takenRanges.contains(slash24.truncatedTo(slash24.length() - wider))) {
        return false;
      }
    }
    return true;
  }

  private boolean isFreePoolPrefix(String written) {
    IpPrefix prefix = IpPrefix.parse(written).orElseThrow();
    return POOLS.stream().anyMatch(pool -> pool.contains(prefix))
        && prefix.ipv4Length() == 24
        && isFree(prefix);
  }

  /** Rules match IPv4 only, so every switch needs such a prefix. */
  private static boolean lacksIpv4(Switch node) {
    return node.getPrefixes().stream().noneMatch(FieldMatches::isIpv4);
  }

  private static void forEachPort(Topology topology, BiConsumer<EndpointPair, Integer> use) {
    for (Switch node : topology.getSwitches()) {
      node.getEdgePort()
          .ifPresent(n -> use.accept(new EndpointPair(node.getId(), node.getId()), n));
    }
    for (Link link : topology.getLinks()) {
      link.getFromPort()
          .ifPresent(n -> use.accept(new EndpointPair(link.getFrom(), link.getTo()), n));
      link.getToPort()
          .ifPresent(n -> use.accept(new EndpointPair(link.getTo(), link.getFrom()), n));
    }
  }
}
