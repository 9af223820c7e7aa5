package io.interlock.update.simulation;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/** Seeded small networks, and routings that fill them: split, limited, unrouted and overloading. */
final class RandomRoutings {
  private record Ends(String id, int src, int dst, Integer dscp) {}

  private final Random random;
  private final List<Ends> flows = new ArrayList<>();
  final Topology topology;

  RandomRoutings(Random random) {
    this.random = random;
    int size = 4 + random.nextInt(3);
    Set<String> links = new LinkedHashSet<>();
    for (int link = 0; link < size + 3; link++) {
      int one = link < size ? link : random.nextInt(size);
      int other = (one + (link < size ? 1 : 2)) % size;
      links.add(
          Character.toString('A' + Math.min(one, other))
              + Character.toString('A' + Math.max(one, other)));
    }
    Topology plain = NetworkShorthand.network(String.join(" ", links));
    topology =
        random.nextInt(3) > 0
            ? plain
            : NetworkShorthand.with(
                plain, "ABCDEF", node -> node.setRuleCapacity(3 + random.nextInt(8)));
    for (int flow = 2 + random.nextInt(7); flow > 0; flow--) {
      int src = random.nextInt(3);
      int dst = (src + 1 + random.nextInt(3)) % size;
      flows.add(new Ends("f" + flow, src, dst, random.nextInt(6) == 0 ? random.nextInt(2) : null));
    }
  }

  /** A routing over the links that work. With {@code fitting}, it overloads none. */
  List<FlowRoute> next(Topology now, boolean fitting) {
    Network network = new Network(now);
    double[] free =
        IntStream.range(0, network.linkCount()).mapToDouble(network::capacityMbps).toArray();
    List<FlowRoute> routes = new ArrayList<>();
    Collections.shuffle(flows, random);
    for (Ends flow : flows) {
      if (random.nextInt(10) == 0) {
        continue;
      }
      Set<List<String>> ways = new LinkedHashSet<>();
      for (int count = random.nextInt(3) > 0 ? 1 : 3; count > 0; count--) {
        List<String> nodes = new ArrayList<>();
        if (findRandomPath(network, flow.src(), flow.dst(), nodes)) {
          ways.add(nodes);
        }
      }
      double demandMbps = random.nextBoolean() ? 2.5 * random.nextInt(5) : 10 * random.nextDouble();
      List<PathRate> paths = new ArrayList<>();
      for (List<String> nodes : ways) {
        double rateMbps = demandMbps / ways.size();
        for (int link : network.linksOf(nodes)) {
          rateMbps = fitting ? Math.min(rateMbps, free[link]) : rateMbps;
        }
        for (int link : network.linksOf(nodes)) {
          free[link] -= rateMbps;
        }
        if (rateMbps > 0.01) {
          paths.add(new PathRate(nodes, rateMbps));
        }
      }
      Double stated = random.nextInt(12) == 0 && FlowRates.rateMbps(paths) > 0 ? null : demandMbps;
      String src = network.node(flow.src()).getId();
      String dst = network.node(flow.dst()).getId();
      routes.add(
          new FlowRoute(flow.id(), src, dst, stated, paths, 1.0 + random.nextInt(2), flow.dscp()));
    }
    return routes;
  }

  private boolean findRandomPath(Network network, int node, int dst, List<String> nodes) {
    nodes.add(network.node(node).getId());
    List<Integer> links = new ArrayList<>(IntStream.of(network.leaving(node)).boxed().toList());
    Collections.shuffle(links, random);
    for (int link : links) {
      int next = network.to(link);
      if (node != dst
          && network.capacityMbps(link) > 0
          && !nodes.contains(network.node(next).getId())
          && findRandomPath(network, next, dst, nodes)) {
        return true;
      }
    }
    if (node != dst) {
      nodes.remove(nodes.size() - 1);
    }
    return node == dst;
  }
}
