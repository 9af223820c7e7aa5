package io.interlock.te.balance;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.IndexSort;
import io.interlock.te.model.IntList;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;

/**
 * Lowers the maximum utilization with few moves, each to a split that a switch can hold. It takes
 * the flows on the hottest links, in order of their estimated gain. For each it finds the path
 * where traffic of that size adds the least {@link UtilizationPenalty}.
 */
final class HotLinkRerouter {
  private static final int FIRST_SQUARINGS = 4;
  private static final int LAST_SQUARINGS = 9;
  private static final int MAX_ROUNDS = 60;

  /** A link is hot if its penalty weight is at least this. Only flows on hot links are moved. */
  private static final double HOT_WEIGHT = 0.1;

  /**
   * A move's net gain must exceed this fraction of the penalty that it removes from its old path.
   */
  private static final double MIN_GAIN_FRACTION = 0.05;

  /**
   * Each hop needs a table entry, so it costs this fraction of the penalty that the move removes.
   */
  private static final double HOP_COST_FRACTION = 0.002;

  /**
   * If splits are not quantized, the smallest amount tried is a path's rate halved this many times.
   */
  private static final int MAX_HALVINGS = 5;

  /** The search ends after visiting this many links, which bounds its time on any network. */
  private static final long MAX_STEPS = 100_000_000;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final PathSplitLimits limits;
  private final int[][] movableBySource;
  private final RoutingDraft draft;
  private final AllowedPathTree tree;
  private final double[] costs;
  private final double[] othersMbps;
  private UtilizationPenalty penalty;
  private long stepsLeft = MAX_STEPS;

  HotLinkRerouter(
      TrafficDemands traffic, PathSplitLimits limits, int[][] movableBySource, RoutingDraft draft) {
    this.graph = draft.graph();
    this.traffic = traffic;
    this.limits = limits;
    this.movableBySource = movableBySource;
    this.draft = draft;
    tree = graph.newPathTree();
    costs = new double[graph.linkCount()];
    othersMbps = new double[graph.linkCount()];
    penalty = new UtilizationPenalty(graph, FIRST_SQUARINGS, 1);
  }

  /** Moves flows until the peak is down to the goal or no move helps. It never ends higher. */
  void lowerTo(double goal) {
    MultipathRoute[] best = draft.routes();
    double bestPeak = draft.maxUtilization();
    for (int squarings = FIRST_SQUARINGS; squarings <= LAST_SQUARINGS; squarings++) {
      boolean moved = true;
      for (int round = 0; round < MAX_ROUNDS && moved && bestPeak > goal; round++) {
        penalty = new UtilizationPenalty(graph, squarings, draft.maxUtilization());
        moved = rerouteOnce(goal);
        if (moved && draft.maxUtilization() < bestPeak * (1 - 1e-9)) {
          best = draft.routes();
          bestPeak = draft.maxUtilization();
        }
      }
    }
    draft.forceRoutes(best);
  }

  private boolean rerouteOnce(double goal) {
    boolean moved = false;
    for (int flow : mostPromisingFirst()) {
      if (stepsLeft > 0 && draft.route(flow).crosses(this::isHot) && improve(flow)) {
        moved = true;
        if (draft.maxUtilization() <= goal) {
          break;
        }
      }
    }
    return moved;
  }

  private boolean isHot(int link) {
    return penalty.weight(link, draft.loadsMbps()[link]) >= HOT_WEIGHT;
  }

  /**
   * The flows on hot links, by falling estimate of their gain. The estimate uses the links'
   * marginal costs. The penalty is convex, so a flow that gains nothing at those costs cannot gain
   * at all, and is left out.
   */
  private int[] mostPromisingFirst() {
    boolean[] hot = new boolean[costs.length];
    for (int link = 0; link < costs.length; link++) {
      costs[link] = penalty.marginalCost(link, draft.loadsMbps()[link]);
      hot[link] = isHot(link);
    }
    IntList flows = new IntList();
    double[] negatedGains = new double[traffic.count()];
    for (int source = 0; source < movableBySource.length && stepsLeft > 0; source++) {
      SolverCancellation.check();
      tree.compute(source, costs);
      stepsLeft -= costs.length + movableBySource[source].length;
      for (int flow : movableBySource[source]) {
        MultipathRoute route = draft.route(flow);
        if (route.crosses(link -> hot[link])) {
          double cost = route.cost(costs);
          double gain = cost - tree.distance(traffic.destination(flow)) * route.totalMbps();
          if (gain > MIN_GAIN_FRACTION * cost / route.size()) {
            negatedGains[flows.size()] = -gain;
            flows.add(flow);
          }
        }
      }
    }
    int[] order = IndexSort.ascending(Arrays.copyOf(negatedGains, flows.size()));
    return Arrays.stream(order).map(flows::get).toArray();
  }

  private boolean improve(int flow) {
    SolverCancellation.check();
    MultipathRoute route = draft.route(flow);
    CandidateMove best = new CandidateMove(route, 0, 0);
    for (int index = 0; index < route.size(); index++) {
      if (Arrays.stream(route.path(index)).noneMatch(this::isHot)) {
        continue;
      }
      double unitMbps =
          limits.quantized()
              ? route.totalMbps() / limits.quanta()
              : route.rateMbps(index) / (1 << MAX_HALVINGS);
      for (long units = Math.round(route.rateMbps(index) / unitMbps); units > 0; units /= 2) {
        CandidateMove move = bestMove(flow, index, units * unitMbps);
        if (move.gain() > best.gain()) {
          best = move;
        }
        // The next try moves at most half as much, and so gains at most half of this relief.
        if (best.gain() >= move.relief() / 2) {
          break;
        }
      }
    }
    return best.gain() > 0 && draft.tryMove(flow, best.route());
  }

  /**
   * A candidate route for a flow.
   *
   * @param relief the penalty removed from the old path
   * @param gain the net fall in cost; 0 if the move is not worth making
   */
  private record CandidateMove(MultipathRoute route, double relief, double gain) {}

  private CandidateMove bestMove(int flow, int index, double movedMbps) {
    MultipathRoute route = draft.route(flow);
    stepsLeft -= costs.length;
    System.arraycopy(draft.loadsMbps(), 0, othersMbps, 0, costs.length);
    double relief = 0;
    for (int link : route.path(index)) {
      othersMbps[link] -= movedMbps;
      relief += penalty.increase(link, othersMbps[link], movedMbps);
    }
    for (int link = 0; link < costs.length; link++) {
      costs[link] =
          Math.max(0, penalty.increase(link, othersMbps[link], movedMbps))
              + HOP_COST_FRACTION * relief;
    }
    double stayCost = route.pathCost(index, costs);
    int destination = traffic.destination(flow);
    double leastCost = tree.compute(traffic.source(flow), costs).distance(destination);
    MultipathRoute moved = route.shift(index, tree.path(destination), movedMbps);
    if (moved.size() > limits.maxPaths()) {
      leastCost = stayCost;
      for (int other = 0; other < route.size(); other++) {
        if (route.pathCost(other, costs) < leastCost) {
          leastCost = route.pathCost(other, costs);
          moved = route.shift(index, route.path(other), movedMbps);
        }
      }
    }
    return new CandidateMove(
        moved,
        relief,
        stayCost - leastCost > MIN_GAIN_FRACTION * relief ? stayCost - leastCost : 0);
  }
}
