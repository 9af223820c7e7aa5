package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.schemas.network.RoutingDeltas;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A quick estimate of the time that each switch spends on a set of moves. It counts a modify at the
 * ingress of each flow whose split or rate limit changes, an insert for each transit entry that is
 * new, and a delete for each that is left unused.
 */
final class SwitchWorkloadEstimate implements RerouteTimeEstimator.Workload {
  private static final double RATE_TOLERANCE = 1e-7;

  private final Network network;
  private final InstalledEntryUsers base;
  private final Map<String, FlowRoute> moves;
  private final double[] workMs;

  /** By entry, how many more paths use it after the moves than before. */
  private final Map<Integer, Integer> addedUsers;

  SwitchWorkloadEstimate(Network network, ForwardingKind forwarding, List<FlowRoute> from) {
    this.network = network;
    base = new InstalledEntryUsers(network, forwarding, from);
    moves = new HashMap<>();
    workMs = new double[network.switchCount()];
    addedUsers = new HashMap<>();
  }

  private SwitchWorkloadEstimate(SwitchWorkloadEstimate other) {
    network = other.network;
    base = other.base;
    moves = new HashMap<>(other.moves);
    workMs = other.workMs.clone();
    addedUsers = new HashMap<>(other.addedUsers);
  }

  @Override
  public RerouteTimeEstimator.Workload copy() {
    return new SwitchWorkloadEstimate(this);
  }

  @Override
  public double busiestMsWith(FlowRoute move) {
    FlowRoute earlier = routeOf(move.getId());
    Map<Integer, Double> added = addedWorkMs(earlier, move, userChanges(earlier, move));
    double busiest = 0;
    for (Map.Entry<Integer, Double> work : added.entrySet()) {
      busiest = Math.max(busiest, workMs[work.getKey()] + work.getValue());
    }
    return busiest;
  }

  @Override
  public void add(FlowRoute move) {
    FlowRoute earlier = routeOf(move.getId());
    Map<Integer, Integer> changes = userChanges(earlier, move);
    addedWorkMs(earlier, move, changes).forEach((node, ms) -> workMs[node] += ms);
    changes.forEach((entry, change) -> addedUsers.merge(entry, change, Integer::sum));
    moves.put(move.getId(), move);
  }

  private @Nullable FlowRoute routeOf(String id) {
    return moves.getOrDefault(id, base.route(id));
  }

  /** What taking the move adds to the work of each switch that it touches. */
  private Map<Integer, Double> addedWorkMs(
      @Nullable FlowRoute earlier, FlowRoute move, Map<Integer, Integer> userChanges) {
    Map<Integer, Double> change = new HashMap<>();
    FlowRoute old = base.route(move.getId());
    int ingress = network.switchNumber(move.getSrc());
    if (ingress != Network.NONE && needsIngressWrite(earlier, move)) {
      int modifies =
          (needsIngressWrite(old, move) ? 1 : 0) - (needsIngressWrite(old, earlier) ? 1 : 0);
      change.put(ingress, modifies * network.node(ingress).getModifyMs());
    }
    userChanges.forEach(
        (entry, added) -> {
          int users = base.users(entry) + addedUsers.getOrDefault(entry, 0);
          int kept = Integer.signum(users + added) - Integer.signum(users);
          if (kept != 0) {
            Switch node = network.node(base.switchOf(entry));
            double msToKeep = base.users(entry) > 0 ? -node.getDeleteMs() : node.getInsertMs();
            change.merge(base.switchOf(entry), kept * msToKeep, Double::sum);
          }
        });
    return change;
  }

  /** By entry, how many more paths of the move use it than of the earlier route. */
  private Map<Integer, Integer> userChanges(@Nullable FlowRoute earlier, FlowRoute move) {
    Map<Integer, Integer> changes = new TreeMap<>();
    if (!usesSamePaths(earlier, move)) {
      base.forEachEntry(move, entry -> changes.merge(entry, 1, Integer::sum));
      if (earlier != null) {
        base.forEachEntry(earlier, entry -> changes.merge(entry, -1, Integer::sum));
      }
    }
    return changes;
  }

  /** True only if both routes need the same transit entries. */
  static boolean usesSamePaths(@Nullable FlowRoute one, FlowRoute other) {
    boolean same = one != null && RoutingDeltas.hasSamePaths(one, other);
    for (int at = 0; one != null && same && at < other.getPaths().size(); at++) {
      same = one.getPaths().get(at).getRateMbps() > 0 && other.getPaths().get(at).getRateMbps() > 0;
    }
    return same;
  }

  /** Whether the ingress needs an operation to go from one route to the other. */
  static boolean needsIngressWrite(@Nullable FlowRoute one, @Nullable FlowRoute other) {
    double oneMbps = one == null ? 0 : FlowRates.rateMbps(one.getPaths());
    double otherMbps = other == null ? 0 : FlowRates.rateMbps(other.getPaths());
    if (one == null || other == null || oneMbps <= 0 || otherMbps <= 0) {
      return (oneMbps > 0) != (otherMbps > 0);
    }
    if (FlowRates.isLimited(one) != FlowRates.isLimited(other)) {
      return true;
    }
    double scale = FlowRates.isLimited(one) ? 1 : otherMbps / oneMbps;
    if (one.getPaths().size() == 1 && usesSamePaths(one, other)) {
      return Math.abs(otherMbps - scale * oneMbps) > RATE_TOLERANCE * otherMbps;
    }
    for (FlowRoute route : List.of(one, other)) {
      for (PathRate path : route.getPaths()) {
        double wantedMbps = rateOn(path.getNodes(), other);
        if (Math.abs(wantedMbps - scale * rateOn(path.getNodes(), one))
            > RATE_TOLERANCE * wantedMbps) {
          return true;
        }
      }
    }
    return false;
  }

  private static double rateOn(List<String> nodes, FlowRoute route) {
    double rateMbps = 0;
    for (PathRate path : route.getPaths()) {
      rateMbps += path.getNodes().equals(nodes) ? path.getRateMbps() : 0;
    }
    return rateMbps;
  }
}
