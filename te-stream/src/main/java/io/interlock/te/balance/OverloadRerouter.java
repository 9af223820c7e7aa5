package io.interlock.te.balance;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Moves traffic off overloaded links, largest flow first, to the shortest paths that have room for
 * it. The algorithms look only at the fullest link, and accept a little more than the best. That is
 * not enough beside a reservation, which needs its exact room even while another link is worse off.
 */
public final class OverloadRerouter {
  /** A load that exceeds a link's room by less than this fraction of its capacity is rounding. */
  private static final double ROUNDING = 1e-8;

  /** If splits are not quantized, a flow that fits nowhere whole is moved in this many parts. */
  private static final int UNQUANTIZED_PARTS = 16;

  /** The search ends after visiting this many links, which bounds its time on any network. */
  private static final long MAX_STEPS = 20_000_000;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final PathSplitLimits limits;
  private final IntToDoubleFunction roomMbps;
  private final AllowedPathTree tree;

  /**
   * @param roomMbps the most that tunnels may put on a link
   */
  public OverloadRerouter(
      RoutingGraph graph,
      TrafficDemands traffic,
      PathSplitLimits limits,
      IntToDoubleFunction roomMbps) {
    this.graph = graph;
    this.traffic = traffic;
    this.limits = limits;
    this.roomMbps = roomMbps;
    tree = graph.newPathTree();
  }

  /** Whether tunnels with these loads put more on the link than it has room for. */
  public boolean isOverloaded(int link, double[] loadsMbps) {
    return !fits(link, loadsMbps[link]);
  }

  /** Relieves the chosen links as far as other paths have room, and the draft's limits allow. */
  public void relieve(RoutingDraft draft, IntPredicate chosen) {
    IntPredicate overloaded = link -> isOverloaded(link, draft.loadsMbps()) && chosen.test(link);
    int[] crossing =
        IntStream.of(traffic.routable()).filter(f -> draft.route(f).crosses(overloaded)).toArray();
    long stepsLeft = MAX_STEPS;
    for (int flow : traffic.largestFirst(crossing)) {
      boolean moved = true;
      while (moved && stepsLeft > 0 && draft.route(flow).crosses(overloaded)) {
        SolverCancellation.check();
        stepsLeft -= (long) graph.linkCount() * draft.route(flow).size();
        moved = moveSomeOf(flow, draft, overloaded);
      }
    }
  }

  /** Moves all of one overloaded path's traffic, or else one part of the flow. */
  private boolean moveSomeOf(int flow, RoutingDraft draft, IntPredicate overloaded) {
    MultipathRoute route = draft.route(flow);
    double partMbps =
        route.totalMbps() / (limits.quantized() ? limits.quanta() : UNQUANTIZED_PARTS);
    for (int index = 0; index < route.size(); index++) {
      double rateMbps = route.rateMbps(index);
      if (IntStream.of(route.path(index)).anyMatch(overloaded)
          && (tryShift(flow, index, rateMbps, draft)
              || (partMbps < rateMbps && tryShift(flow, index, partMbps, draft)))) {
        return true;
      }
    }
    return false;
  }

  private boolean tryShift(int flow, int index, double movedMbps, RoutingDraft draft) {
    MultipathRoute route = draft.route(flow);
    double[] afterMbps = draft.loadsMbps().clone();
    IntStream.of(route.path(index)).forEach(link -> afterMbps[link] -= movedMbps);
    double[] costs = graph.latencies().clone();
    for (int link = 0; link < costs.length; link++) {
      if (!fits(link, afterMbps[link] + movedMbps)) {
        costs[link] = Double.POSITIVE_INFINITY;
      }
    }
    if (!tree.compute(traffic.source(flow), costs).reaches(traffic.destination(flow))) {
      return false;
    }
    MultipathRoute moved = route.shift(index, tree.path(traffic.destination(flow)), movedMbps);
    return moved.size() <= Math.max(limits.maxPaths(), route.size()) && draft.tryMove(flow, moved);
  }

  private boolean fits(int link, double loadMbps) {
    return loadMbps <= roomMbps.applyAsDouble(link) + ROUNDING * graph.network().capacityMbps(link);
  }
}
