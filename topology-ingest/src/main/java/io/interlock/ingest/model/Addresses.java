package io.interlock.ingest.model;

import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;
import io.interlock.schemas.table.Matches;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Fills in the dpids, prefixes and ports that a topology leaves out. What it gives comes first,
 * then what an earlier view assigned, so that installed rules stay right; the rest are the lowest
 * values still free.
 */
public final class Addresses {
  /** Where made-up /24 prefixes come from: 10.0.0.0/8, and then the reserved 240.0.0.0/8. */
  private static final long[] POOLS = {10L << 24, 240L << 24};

  private static final int POOL_SIZE = 1 << 16;

  private final Map<String, String> dpids = new HashMap<>();
  private final Set<String> takenDpids = new HashSet<>();
  private final Map<String, String> madePrefixes = new HashMap<>();
  private final Set<IpPrefix> takenRanges = new HashSet<>();

  /** Each switch's port towards each neighbour. The edge port faces the switch itself. */
  private final Map<Ends, Integer> ports = new HashMap<>();

  private final Map<String, Set<Integer>> takenPorts = new HashMap<>();
  private final Map<String, Integer> lastPorts = new HashMap<>();
  private long lastDpid;
  private int lastPrefix;

  private Addresses() {}

  /** Completes a checked topology whose links are directed and merged. */
  public static Topology fill(Topology given, Topology earlier) {
    Addresses addresses = new Addresses();
    addresses.reserve(given);
    addresses.keep(earlier, given);
    return new Topology(
        given.getSwitches().stream().map(addresses::complete).toList(),
        given.getLinks().stream().map(addresses::complete).toList());
  }

  private void reserve(Topology given) {
    for (Switch node : given.getSwitches()) {
      node.getDpid().ifPresent(takenDpids::add);
      node.getPrefixes().forEach(this::take);
    }
    forEachPort(
        given,
        (side, number) -> {
          ports.putIfAbsent(side, number);
          takePort(side.from(), number);
        });
  }

  private void keep(Topology earlier, Topology given) {
    Set<String> needPrefix = new HashSet<>();
    given.getSwitches().stream()
        .filter(Addresses::lacksIpv4)
        .forEach(n -> needPrefix.add(n.getId()));
    for (Switch node : earlier.getSwitches()) {
      node.getDpid().filter(takenDpids::add).ifPresent(dpid -> dpids.put(node.getId(), dpid));
      node.getPrefixes().stream()
          .filter(prefix -> needPrefix.contains(node.getId()) && isMadeUpAndFree(prefix))
          .findFirst()
          .ifPresent(prefix -> madePrefixes.put(node.getId(), take(prefix)));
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
      prefixes.add(madePrefixes.computeIfAbsent(id, unused -> freePrefix()));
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
        new Ends(node, facing),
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
    while (++lastPrefix < POOLS.length * POOL_SIZE) {
      IpPrefix prefix =
          IpPrefix.ipv4(POOLS[lastPrefix / POOL_SIZE] | (lastPrefix % POOL_SIZE) << 8, 24);
      if (isFree(prefix)) {
        return take(prefix.toString());
      }
    }
    throw new BadInputException("no address range is free for the switches that have no prefix");
  }

  /** Marks the /24 that holds a prefix, or the whole of a wider one. */
  private String take(String written) {
    IpPrefix prefix = IpPrefix.parse(written).orElseThrow();
    takenRanges.add(prefix.first(Math.min(prefix.length(), IpPrefix.ipv4(0, 24).length())));
    return written;
  }

  /** A range wider than a pool, such as a default route, does not count as using it. */
  private boolean isFree(IpPrefix slash24) {
    for (int wider = 0; wider <= 16; wider++) {
      if (takenRanges.contains(slash24.first(slash24.length() - wider))) {
        return false;
      }
    }
    return true;
  }

  private boolean isMadeUpAndFree(String prefix) {
    return prefix.matches("(10|240)\\..*/24") && isFree(IpPrefix.parse(prefix).orElseThrow());
  }

  /** Rules match IPv4 only, so every switch needs such a prefix. */
  private static boolean lacksIpv4(Switch node) {
    return node.getPrefixes().stream().noneMatch(Matches::isIpv4);
  }

  private static void forEachPort(Topology topology, BiConsumer<Ends, Integer> use) {
    for (Switch node : topology.getSwitches()) {
      node.getEdgePort().ifPresent(n -> use.accept(new Ends(node.getId(), node.getId()), n));
    }
    for (Link link : topology.getLinks()) {
      link.getFromPort().ifPresent(n -> use.accept(new Ends(link.getFrom(), link.getTo()), n));
      link.getToPort().ifPresent(n -> use.accept(new Ends(link.getTo(), link.getFrom()), n));
    }
  }
}
