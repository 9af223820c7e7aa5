package io.interlock.te.b4;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import org.jgrapht.GraphPath;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DirectedWeightedMultigraph;

/**
 * B4 exactly as the paper describes it, sharing no code with the real allocator. It finds each
 * bottleneck by bisection, routes every flow again in every round, and solves everything again for
 * every candidate quantum.
 */
final class ReferenceB4Allocator {
  private static final double BEYOND_ALL_DEMAND = 1e6;

  private final Network network;
  private final List<FlowDemand> flows;
  private final List<Map<List<Integer>, Double>> tunnels = new ArrayList<>();

  private ReferenceB4Allocator(Network network, List<FlowDemand> flows) {
    this.network = network;
    this.flows = flows;
    flows.forEach(unused -> tunnels.add(new LinkedHashMap<>()));
  }

  /** Each flow's fair share; infinite if it is satisfied. */
  static double[] fairShares(Network network, List<FlowDemand> flows, int maxPaths, int quanta) {
    ReferenceB4Allocator literal = new ReferenceB4Allocator(network, flows);
    double[] shares = literal.generateTunnels(maxPaths);
    if (quanta == 0) {
      return shares;
    }
    IntStream.range(0, flows.size())
        .boxed()
        .sorted(Comparator.comparingDouble(flow -> -FlowRates.demandMbps(flows.get(flow))))
        .forEach(flow -> literal.quantize(literal.tunnels.get(flow), quanta));
    return literal.sharesForFixedSplits();
  }

  private double[] generateTunnels(int maxPaths) {
    double[] shares = new double[flows.size()];
    Set<Integer> full = new HashSet<>();
    for (double share = 0; share < BEYOND_ALL_DEMAND; ) {
      Map<Integer, List<Integer>> rising = new LinkedHashMap<>();
      for (int flow = 0; flow < flows.size(); flow++) {
        List<Integer> path = shortestPath(flows.get(flow), full);
        boolean allowed =
            tunnels.get(flow).containsKey(path) || tunnels.get(flow).size() < maxPaths;
        if (!path.isEmpty() && allowed && shares[flow] == share) {
          rising.put(flow, path);
        }
      }
      double start = share;
      DoubleFunction<double[]> loadsAt =
          end -> {
            double[] loads = new double[network.linkCount()];
            tunnels.forEach(rates -> rates.forEach((path, rate) -> add(loads, path, rate)));
            rising.forEach(
                (flow, path) -> add(loads, path, rateAt(flow, end) - rateAt(flow, start)));
            return loads;
          };
      double end = highestThatFits(start, loadsAt);
      full.addAll(fullLinks(loadsAt.apply(end)));
      rising.forEach(
          (flow, path) -> {
            tunnels.get(flow).merge(path, rateAt(flow, end) - rateAt(flow, start), Double::sum);
            shares[flow] = orInfinite(flow, end);
          });
      share = end;
    }
    return shares;
  }

  private void quantize(Map<List<Integer>, Double> split, int quanta) {
    double total = sum(split);
    split.replaceAll((path, rate) -> Math.floor(rate / total * quanta + 1e-9));
    while (!split.isEmpty() && sum(split) < quanta) {
      List<Integer> best = null;
      double[] bestShares = null;
      for (List<Integer> path : List.copyOf(split.keySet())) {
        split.merge(path, 1.0, Double::sum);
        double[] shares = Arrays.stream(sharesForFixedSplits()).sorted().toArray();
        split.merge(path, -1.0, Double::sum);
        if (best == null || isHigher(shares, bestShares)) {
          best = path;
          bestShares = shares;
        }
      }
      split.merge(best, 1.0, Double::sum);
    }
  }

  private static boolean isHigher(double[] shares, double[] others) {
    return IntStream.range(0, shares.length)
        .filter(rank -> Math.abs(Math.log(shares[rank] / others[rank])) > 1e-9)
        .limit(1)
        .anyMatch(rank -> shares[rank] > others[rank]);
  }

  private double[] sharesForFixedSplits() {
    double[] frozenAt = new double[flows.size()];
    Arrays.fill(frozenAt, BEYOND_ALL_DEMAND);
    DoubleFunction<double[]> loadsAt =
        share -> {
          double[] loads = new double[network.linkCount()];
          for (int flow = 0; flow < flows.size(); flow++) {
            double scale = rateAt(flow, Math.min(share, frozenAt[flow])) / sum(tunnels.get(flow));
            tunnels.get(flow).forEach((path, part) -> add(loads, path, part * scale));
          }
          return loads;
        };
    for (double share = 0; share < BEYOND_ALL_DEMAND; ) {
      share = highestThatFits(share, loadsAt);
      List<Integer> full = fullLinks(loadsAt.apply(share));
      for (int flow = 0; flow < flows.size(); flow++) {
        if (tunnels.get(flow).entrySet().stream()
            .anyMatch(
                part -> part.getValue() > 0 && part.getKey().stream().anyMatch(full::contains))) {
          frozenAt[flow] = Math.min(frozenAt[flow], share);
        }
      }
    }
    return IntStream.range(0, flows.size()).mapToDouble(f -> orInfinite(f, frozenAt[f])).toArray();
  }

  private double highestThatFits(double start, DoubleFunction<double[]> loadsAt) {
    double[] before = loadsAt.apply(start);
    double low = start;
    double high = 2 * BEYOND_ALL_DEMAND;
    for (int step = 0; step < 70; step++) {
      double middle = (low + high) / 2;
      double[] loads = loadsAt.apply(middle);
      if (IntStream.range(0, loads.length)
          .allMatch(link -> loads[link] <= Math.max(before[link], network.capacityMbps(link)))) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private List<Integer> fullLinks(double[] loads) {
    return IntStream.range(0, loads.length)
        .filter(link -> loads[link] >= network.capacityMbps(link) * (1 - 1e-11))
        .boxed()
        .toList();
  }

  private List<Integer> shortestPath(FlowDemand flow, Set<Integer> full) {
    var graph = new DirectedWeightedMultigraph<String, Integer>(null, null);
    network.topology().getSwitches().forEach(node -> graph.addVertex(node.getId()));
    for (int link = 0; link < network.linkCount(); link++) {
      if (!full.contains(link)) {
        graph.addEdge(network.link(link).getFrom(), network.link(link).getTo(), link);
        graph.setEdgeWeight(link, network.link(link).getLatencyMs());
      }
    }
    GraphPath<String, Integer> path =
        DijkstraShortestPath.findPathBetween(graph, flow.getSrc(), flow.getDst());
    return path == null ? List.of() : List.copyOf(path.getEdgeList());
  }

  private double rateAt(int flow, double share) {
    double rate = 0;
    for (var app : flows.get(flow).getApps()) {
      rate += Math.min(app.getWeight() * share, app.getDemandMbps());
    }
    return rate;
  }

  private double orInfinite(int flow, double share) {
    boolean satisfied = rateAt(flow, share) >= FlowRates.demandMbps(flows.get(flow)) * (1 - 1e-9);
    return satisfied ? Double.POSITIVE_INFINITY : share;
  }

  private static void add(double[] loads, List<Integer> path, double rate) {
    path.forEach(link -> loads[link] += rate);
  }

  private static double sum(Map<List<Integer>, Double> split) {
    double total = 0;
    for (double part : split.values()) {
      total += part;
    }
    return total;
  }
}
