package io.interlock.te;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;

/** Small networks and demands for tests. */
public final class RoutingTestFixtures {
  private RoutingTestFixtures() {}

  /** A network from two-way links written as "from to capacity [latency]". */
  public static Network network(String... links) {
    TreeSet<String> ids = new TreeSet<>();
    List<Link> directed = new ArrayList<>();
    for (String link : links) {
      String[] words = link.split(" ", -1);
      for (int end = 0; end < 2; end++) {
        ids.add(words[end]);
        directed.add(
            Link.newBuilder()
                .setFrom(words[end])
                .setTo(words[1 - end])
                .setCapacityMbps(Double.parseDouble(words[2]))
                .setLatencyMs(words.length > 3 ? Double.parseDouble(words[3]) : 1)
                .setDirected(true)
                .build());
      }
    }
    List<Switch> switches = ids.stream().map(id -> Switch.newBuilder().setId(id).build()).toList();
    return new Network(new Topology(switches, directed));
  }

  /** The network with limits on some switches' tables. */
  public static Network withRuleCapacity(Network network, Map<String, Integer> entries) {
    List<Switch> switches =
        network.topology().getSwitches().stream()
            .map(node -> Switch.newBuilder(node).setRuleCapacity(entries.get(node.getId())).build())
            .toList();
    return new Network(new Topology(switches, network.topology().getLinks()));
  }

  /** A flow named "src>dst" with one application of weight 1. */
  public static FlowDemand flow(String src, String dst, double demandMbps) {
    return flow(src + ">" + dst, src, dst, new AppDemand(1.0, demandMbps));
  }

  public static FlowDemand flow(String id, String src, String dst, AppDemand... apps) {
    return new FlowDemand(id, src, dst, List.of(apps), null);
  }

  public static PlanningSettings settings(String algorithm, int paths, double quantum) {
    return PlanningSettings.newBuilder()
        .setAlgorithm(algorithm)
        .setPaths(paths)
        .setQuantum(quantum)
        .build();
  }

  /** A route's rates to one decimal, by paths written as "A-B-C". */
  public static Map<String, Double> rates(FlowRoute route) {
    Map<String, Double> rates = new TreeMap<>();
    route
        .getPaths()
        .forEach(
            path ->
                rates.put(
                    String.join("-", path.getNodes()), Math.rint(path.getRateMbps() * 10) / 10));
    return rates;
  }

  /** A random tree with as many chords again. No two paths are equally long. */
  public static Network randomNetwork(Random random, int switches) {
    Map<String, String> links = new TreeMap<>();
    for (int link = 1; link < 2 * switches; link++) {
      int high = link < switches ? link : 1 + random.nextInt(switches - 1);
      String ends = "s" + random.nextInt(high) + " s" + high;
      links.put(ends, ends + " " + random.nextDouble(20, 100) + " " + random.nextDouble(1, 10));
    }
    return network(links.values().toArray(String[]::new));
  }

  /** Flows between random switches, each with up to three applications. */
  public static List<FlowDemand> randomFlows(
      Random random, Network network, int count, double maxMbps) {
    List<FlowDemand> flows = new ArrayList<>();
    for (int flow = 0; flow < count; flow++) {
      int src = random.nextInt(network.switchCount());
      int dst = (src + 1 + random.nextInt(network.switchCount() - 1)) % network.switchCount();
      AppDemand[] apps = new AppDemand[1 + random.nextInt(3)];
      for (int app = 0; app < apps.length; app++) {
        apps[app] = new AppDemand(random.nextDouble(0.5, 10), random.nextDouble(maxMbps / 3));
      }
      flows.add(flow("f" + flow, network.node(src).getId(), network.node(dst).getId(), apps));
    }
    return flows;
  }
}
