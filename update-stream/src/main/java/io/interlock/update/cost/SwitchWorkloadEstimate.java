package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A quick estimate of the time that each switch spends on a set of moves. It counts a modify at the
 * ingress of each flow whose split or rate limit changes, an insert for each entry of a new tunnel,
 * and a delete for each entry of a tunnel that is left empty.
 */
final class SwitchWorkloadEstimate implements RerouteTimeEstimator.Workload {
  private static final double RATE_TOLERANCE = 1e-7;

  private final Network network;
  private final Map<String, FlowRoute> installed = new HashMap<>();
  private final Map<String, FlowRoute> chosen = new HashMap<>();
  private final Map<List<String>, Integer> flowsPerTunnel = new HashMap<>();
  private final Set<List<String>> existingTunnels;
  private final double[] workMs;

  SwitchWorkloadEstimate(Network network, List<FlowRoute> from) {
    this.network = network;
    workMs = new double[network.switchCount()];
    for (FlowRoute route : from) {
      installed.put(route.getId(), route);
      chosen.put(route.getId(), route);
      rates(route).keySet().forEach(tunnel -> flowsPerTunnel.merge(tunnel, 1, Integer::sum));
    }
    existingTunnels = new HashSet<>(flowsPerTunnel.keySet());
  }

  @Override
  public double busiestMsWith(FlowRoute move) {
    double busiest = 0;
    for (Map.Entry<Integer, Double> added : addedWorkMs(move).entrySet()) {
      busiest = Math.max(busiest, workMs[added.getKey()] + added.getValue());
    }
    return busiest;
  }

  @Override
  public void add(FlowRoute move) {
    addedWorkMs(move).forEach((node, ms) -> workMs[node] += ms);
    rates(chosen.put(move.getId(), move))
        .keySet()
        .forEach(tunnel -> flowsPerTunnel.merge(tunnel, -1, Integer::sum));
    rates(move).keySet().forEach(tunnel -> flowsPerTunnel.merge(tunnel, 1, Integer::sum));
  }

  /** What taking the move adds to the work of each switch that it touches. */
  private Map<Integer, Double> addedWorkMs(FlowRoute move) {
    Map<Integer, Double> change = new LinkedHashMap<>();
    FlowRoute old = installed.get(move.getId());
    FlowRoute earlier = chosen.get(move.getId());
    int modifies =
        (needsIngressWrite(old, move) ? 1 : 0) - (needsIngressWrite(old, earlier) ? 1 : 0);
    int ingress = network.switchNumber(move.getSrc());
    if (ingress != Network.NONE && needsIngressWrite(earlier, move)) {
      change.put(ingress, modifies * network.node(ingress).getModifyMs());
    }
    Set<List<String>> leaving = rates(earlier).keySet();
    Set<List<String>> joining = rates(move).keySet();
    for (List<String> tunnel : joining) {
      if (!leaving.contains(tunnel) && flowsPerTunnel.getOrDefault(tunnel, 0) == 0) {
        addTunnelWork(change, tunnel, existingTunnels.contains(tunnel) ? -1 : 1);
      }
    }
    for (List<String> tunnel : leaving) {
      if (!joining.contains(tunnel) && flowsPerTunnel.getOrDefault(tunnel, 0) == 1) {
        addTunnelWork(change, tunnel, existingTunnels.contains(tunnel) ? 1 : -1);
      }
    }
    return change;
  }

  /**
   * Adds (sign 1) or takes back (sign -1) the work on a tunnel's switches: deletes if the tunnel
   * exists, and inserts if it does not.
   */
  private void addTunnelWork(Map<Integer, Double> change, List<String> tunnel, int sign) {
    for (String id : tunnel.subList(1, tunnel.size())) {
      int number = network.switchNumber(id);
      if (number != Network.NONE) {
        Switch node = network.node(number);
        double ms = existingTunnels.contains(tunnel) ? node.getDeleteMs() : node.getInsertMs();
        change.merge(number, sign * ms, Double::sum);
      }
    }
  }

  /** Whether the ingress needs an operation to go from one route to the other. */
  static boolean needsIngressWrite(@Nullable FlowRoute one, @Nullable FlowRoute other) {
    Map<List<String>, Double> ones = rates(one);
    Map<List<String>, Double> others = rates(other);
    if (one == null || other == null || ones.isEmpty() || !ones.keySet().equals(others.keySet())) {
      return !ones.keySet().equals(others.keySet());
    }
    if (FlowRates.isLimited(one) != FlowRates.isLimited(other)) {
      return true;
    }
    double scale =
        FlowRates.isLimited(one)
            ? 1
            : FlowRates.rateMbps(other.getPaths()) / FlowRates.rateMbps(one.getPaths());
    return others.entrySet().stream()
        .anyMatch(
            path ->
                Math.abs(path.getValue() - scale * ones.getOrDefault(path.getKey(), 0.0))
                    > RATE_TOLERANCE * path.getValue());
  }

  private static Map<List<String>, Double> rates(@Nullable FlowRoute route) {
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (PathRate path : route == null ? List.<PathRate>of() : route.getPaths()) {
      if (path.getRateMbps() > 0) {
        rates.merge(path.getNodes(), path.getRateMbps(), Double::sum);
      }
    }
    return rates;
  }
}
