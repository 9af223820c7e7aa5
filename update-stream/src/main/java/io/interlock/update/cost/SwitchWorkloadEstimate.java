package io.interlock.update.cost;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.schemas.network.TransitEntryIndex;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A quick estimate of the time that each switch spends on a set of moves. It counts a modify at the
 * ingress of each flow whose split or rate limit changes, an insert for each transit entry that is
 * new, and a delete for each that is left unused.
 */
final class SwitchWorkloadEstimate implements RerouteTimeEstimator.Workload {
  private static final double RATE_TOLERANCE = 1e-7;

  private final Network network;
  private final TransitEntryIndex index;
  private final Map<String, FlowRoute> installed;

  /** The entries of the installed routes. */
  private final BitSet existing;

  private final Map<String, FlowRoute> moves;
  private final double[] workMs;

  /** By entry, how many paths use it after the moves. */
  private int[] users = new int[0];

  SwitchWorkloadEstimate(Network network, ForwardingKind forwarding, List<FlowRoute> from) {
    this.network = network;
    index = new TransitEntryIndex(network, forwarding);
    installed = new HashMap<>(2 * from.size());
    moves = new HashMap<>();
    workMs = new double[network.switchCount()];
    for (FlowRoute route : from) {
      installed.put(route.getId(), route);
      countUsers(route, 1, entry -> {});
    }
    existing = new BitSet();
    IntStream.range(0, users.length).filter(entry -> users[entry] > 0).forEach(existing::set);
  }

  private SwitchWorkloadEstimate(SwitchWorkloadEstimate other) {
    network = other.network;
    index = other.index;
    installed = other.installed;
    existing = other.existing;
    moves = new HashMap<>(other.moves);
    workMs = other.workMs.clone();
    users = other.users.clone();
  }

  @Override
  public RerouteTimeEstimator.Workload copy() {
    return new SwitchWorkloadEstimate(this);
  }

  @Override
  public double busiestMsWith(FlowRoute move) {
    FlowRoute earlier = routeOf(move.getId());
    Map<Integer, Double> added = replace(earlier, move);
    countUsers(earlier, 1, entry -> {});
    countUsers(move, -1, entry -> {});
    double busiest = 0;
    for (Map.Entry<Integer, Double> work : added.entrySet()) {
      busiest = Math.max(busiest, workMs[work.getKey()] + work.getValue());
    }
    return busiest;
  }

  @Override
  public void add(FlowRoute move) {
    replace(routeOf(move.getId()), move).forEach((node, ms) -> workMs[node] += ms);
    moves.put(move.getId(), move);
  }

  private @Nullable FlowRoute routeOf(String id) {
    return moves.getOrDefault(id, installed.get(id));
  }

  /**
   * Counts the move's paths in place of the earlier ones, and returns what that adds to each
   * switch's work.
   */
  private Map<Integer, Double> replace(@Nullable FlowRoute earlier, FlowRoute move) {
    Map<Integer, Double> change = new HashMap<>();
    FlowRoute old = installed.get(move.getId());
    int ingress = network.switchNumber(move.getSrc());
    if (ingress != Network.NONE && needsIngressWrite(earlier, move)) {
      int modifies =
          (needsIngressWrite(old, move) ? 1 : 0) - (needsIngressWrite(old, earlier) ? 1 : 0);
      change.put(ingress, modifies * network.node(ingress).getModifyMs());
    }
    countUsers(move, 1, entry -> change.merge(index.switchOf(entry), msToKeep(entry), Double::sum));
    countUsers(
        earlier, -1, entry -> change.merge(index.switchOf(entry), -msToKeep(entry), Double::sum));
    return change;
  }

  /** The work of having an entry, over that of not having it. */
  private double msToKeep(int entry) {
    Switch node = network.node(index.switchOf(entry));
    return existing.get(entry) ? -node.getDeleteMs() : node.getInsertMs();
  }

  /** Tells of each entry that gets its first user, or loses its last. */
  private void countUsers(@Nullable FlowRoute route, int change, IntConsumer turned) {
    for (PathRate path : route == null ? List.<PathRate>of() : route.getPaths()) {
      if (path.getRateMbps() > 0) {
        int[] entries = index.entriesOf(network.switchesOf(path.getNodes()));
        users = users.length < index.size() ? Arrays.copyOf(users, 2 * index.size()) : users;
        for (int entry : entries) {
          users[entry] += change;
          if (users[entry] == Math.max(0, change)) {
            turned.accept(entry);
          }
        }
      }
    }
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
