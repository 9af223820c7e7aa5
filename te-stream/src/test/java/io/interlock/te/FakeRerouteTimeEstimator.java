package io.interlock.te;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A stand-in for the scheduler's time estimates, which counts all operations again on every call.
 *
 * @param slowdown how many times longer than its busiest switch's work an update takes
 */
public record FakeRerouteTimeEstimator(double slowdown) implements RerouteTimeEstimator {
  @Override
  public double elapsedMs(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    return slowdown * Arrays.stream(workMs(network, byId(from), byId(to))).max().orElse(0);
  }

  @Override
  public Workload workload(Network network, List<FlowRoute> from) {
    return workload(network, byId(from), byId(from));
  }

  private static Workload workload(
      Network network, Map<String, FlowRoute> before, Map<String, FlowRoute> taken) {
    return new Workload() {
      @Override
      public Workload copy() {
        return workload(network, before, new HashMap<>(taken));
      }

      @Override
      public double busiestMsWith(FlowRoute move) {
        double[] without = workMs(network, before, taken);
        double[] with = workMsWith(move);
        double busiest = 0;
        for (int node = 0; node < with.length; node++) {
          busiest = with[node] > without[node] ? Math.max(busiest, with[node]) : busiest;
        }
        return busiest;
      }

      @Override
      public void add(FlowRoute move) {
        taken.put(move.getId(), move);
      }

      private double[] workMsWith(FlowRoute move) {
        Map<String, FlowRoute> after = new HashMap<>(taken);
        after.put(move.getId(), move);
        return workMs(network, before, after);
      }
    };
  }

  private static double[] workMs(
      Network network, Map<String, FlowRoute> from, Map<String, FlowRoute> to) {
    double[] workMs = new double[network.switchCount()];
    for (int node : entriesOnlyIn(network, to, from)) {
      workMs[node] += network.node(node).getInsertMs();
    }
    for (int node : entriesOnlyIn(network, from, to)) {
      workMs[node] += network.node(node).getDeleteMs();
    }
    to.forEach(
        (id, route) -> {
          int ingress = network.switchNumber(route.getSrc());
          boolean same = from.containsKey(id) && needsNoOperation(from.get(id), route);
          workMs[ingress] += same ? 0 : network.node(ingress).getModifyMs();
        });
    return workMs;
  }

  private static boolean needsNoOperation(FlowRoute before, FlowRoute after) {
    double hadMbps = FlowRates.rateMbps(before.getPaths());
    double demandMbps = after.getDemandMbps().orElseThrow();
    double scale =
        (FlowRates.isLimited(before) ? Math.min(hadMbps, demandMbps) : demandMbps) / hadMbps;
    Map<List<String>, Double> gaps = new HashMap<>();
    before.getPaths().forEach(path -> gaps.put(path.getNodes(), path.getRateMbps() * scale));
    after.getPaths().forEach(path -> gaps.merge(path.getNodes(), -path.getRateMbps(), Double::sum));
    return gaps.values().stream().allMatch(gap -> Math.abs(gap) <= 1e-7 * demandMbps);
  }

  private static List<Integer> entriesOnlyIn(
      Network network, Map<String, FlowRoute> one, Map<String, FlowRoute> other) {
    Set<List<String>> tunnels = tunnels(one);
    tunnels.removeAll(tunnels(other));
    List<Integer> nodes = new ArrayList<>();
    tunnels.forEach(path -> path.stream().skip(1).map(network::switchNumber).forEach(nodes::add));
    return nodes;
  }

  private static Set<List<String>> tunnels(Map<String, FlowRoute> routes) {
    Set<List<String>> tunnels = new HashSet<>();
    routes
        .values()
        .forEach(route -> route.getPaths().stream().map(PathRate::getNodes).forEach(tunnels::add));
    return tunnels;
  }

  private static Map<String, FlowRoute> byId(List<FlowRoute> routes) {
    Map<String, FlowRoute> byId = new HashMap<>();
    routes.forEach(route -> byId.put(route.getId(), route));
    return byId;
  }
}
