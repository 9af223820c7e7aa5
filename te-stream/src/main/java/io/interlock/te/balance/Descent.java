package io.interlock.te.balance;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Cancellation;
import io.interlock.te.model.Draft;
import io.interlock.te.model.Graph;
import io.interlock.te.model.IntList;
import io.interlock.te.model.Order;
import io.interlock.te.model.Route;
import io.interlock.te.model.SplitRules;
import io.interlock.te.model.Traffic;
import java.util.Arrays;

/**
 * Lowers the peak utilization with few moves, each a split that a switch can hold. It takes the
 * most promising flows on the hottest links first, and finds each its best path at the exact {@link
 * Strain} that its size would add.
 */
final class Descent {
  private static final int FIRST_SQUARINGS = 4;
  private static final int LAST_SQUARINGS = 9;
  private static final int MOST_ROUNDS = 60;

  /** Only flows on a link with this much heat are moved. */
  private static final double HOT = 0.1;

  /** A move must keep this fraction of the strain that it takes off its old path. */
  private static final double WORTHWHILE = 0.05;

  /** Each hop needs an entry, so it is charged this fraction of that strain. */
  private static final double HOP_CHARGE = 0.002;

  /** Where any split will do, a path's traffic is halved at most this often to find one. */
  private static final int HALVINGS = 5;

  /** The search ends after visiting this many links, which bounds its time on any network. */
  private static final long STEPS = 100_000_000;

  private final Graph graph;
  private final Traffic traffic;
  private final SplitRules rules;
  private final int[][] movableBySource;
  private final Draft draft;
  private final ShortestPathTree tree;
  private final double[] costs;
  private final double[] othersMbps;
  private Strain strain;
  private long stepsLeft = STEPS;

  Descent(Traffic traffic, SplitRules rules, int[][] movableBySource, Draft draft) {
    this.graph = draft.graph();
    this.traffic = traffic;
    this.rules = rules;
    this.movableBySource = movableBySource;
    this.draft = draft;
    tree = graph.newPathTree();
    costs = new double[graph.linkCount()];
    othersMbps = new double[graph.linkCount()];
    strain = new Strain(graph, FIRST_SQUARINGS, 1);
  }

  /** Moves flows until the peak is down to the goal or no move helps. It never ends higher. */
  void lowerTo(double goal) {
    Route[] best = draft.routes();
    double bestPeak = draft.maxUtilization();
    for (int squarings = FIRST_SQUARINGS; squarings <= LAST_SQUARINGS; squarings++) {
      boolean moved = true;
      for (int round = 0; round < MOST_ROUNDS && moved && bestPeak > goal; round++) {
        strain = new Strain(graph, squarings, draft.maxUtilization());
        moved = round(goal);
        if (moved && draft.maxUtilization() < bestPeak * (1 - 1e-9)) {
          best = draft.routes();
          bestPeak = draft.maxUtilization();
        }
      }
    }
    draft.adopt(best);
  }

  private boolean round(double goal) {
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
    return strain.heat(link, draft.loadsMbps()[link]) >= HOT;
  }

  /** Strain is convex, so a flow that gains nothing at the links' prices cannot gain at all. */
  private int[] mostPromisingFirst() {
    boolean[] hot = new boolean[costs.length];
    for (int link = 0; link < costs.length; link++) {
      costs[link] = strain.price(link, draft.loadsMbps()[link]);
      hot[link] = isHot(link);
    }
    IntList flows = new IntList();
    double[] losses = new double[traffic.count()];
    for (int source = 0; source < movableBySource.length && stepsLeft > 0; source++) {
      Cancellation.check();
      tree.compute(source, costs);
      stepsLeft -= costs.length + movableBySource[source].length;
      for (int flow : movableBySource[source]) {
        Route route = draft.route(flow);
        if (route.crosses(link -> hot[link])) {
          double cost = route.cost(costs);
          double gain = cost - tree.distance(traffic.destination(flow)) * route.totalMbps();
          if (gain > WORTHWHILE * cost / route.size()) {
            losses[flows.size()] = -gain;
            flows.add(flow);
          }
        }
      }
    }
    int[] order = Order.ascending(Arrays.copyOf(losses, flows.size()));
    return Arrays.stream(order).map(flows::get).toArray();
  }

  private boolean improve(int flow) {
    Cancellation.check();
    Route route = draft.route(flow);
    Move best = new Move(route, 0, 0);
    for (int index = 0; index < route.size(); index++) {
      if (Arrays.stream(route.path(index)).noneMatch(this::isHot)) {
        continue;
      }
      double unitMbps =
          rules.quantized()
              ? route.totalMbps() / rules.quanta()
              : route.rateMbps(index) / (1 << HALVINGS);
      for (long units = Math.round(route.rateMbps(index) / unitMbps); units > 0; units /= 2) {
        Move move = bestMove(flow, index, units * unitMbps);
        if (move.gain() > best.gain()) {
          best = move;
        }
        // Moving less can gain no more than this move took off its old path.
        if (best.gain() >= move.relief() / 2) {
          break;
        }
      }
    }
    return best.gain() > 0 && draft.offer(flow, best.route());
  }

  private record Move(Route route, double relief, double gain) {}

  private Move bestMove(int flow, int index, double movedMbps) {
    Route route = draft.route(flow);
    stepsLeft -= costs.length;
    System.arraycopy(draft.loadsMbps(), 0, othersMbps, 0, costs.length);
    double relief = 0;
    for (int link : route.path(index)) {
      othersMbps[link] -= movedMbps;
      relief += strain.rise(link, othersMbps[link], movedMbps);
    }
    for (int link = 0; link < costs.length; link++) {
      costs[link] =
          Math.max(0, strain.rise(link, othersMbps[link], movedMbps)) + HOP_CHARGE * relief;
    }
    double stay = route.pathCost(index, costs);
    int destination = traffic.destination(flow);
    double least = tree.compute(traffic.source(flow), costs).distance(destination);
    Route moved = route.shift(index, tree.path(destination), movedMbps);
    if (moved.size() > rules.maxPaths()) {
      least = stay;
      for (int other = 0; other < route.size(); other++) {
        if (route.pathCost(other, costs) < least) {
          least = route.pathCost(other, costs);
          moved = route.shift(index, route.path(other), movedMbps);
        }
      }
    }
    return new Move(moved, relief, stay - least > WORTHWHILE * relief ? stay - least : 0);
  }
}
