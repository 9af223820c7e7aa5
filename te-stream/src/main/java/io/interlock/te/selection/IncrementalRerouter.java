package io.interlock.te.selection;

import io.interlock.te.model.IndexSort;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Brings a draft closer to a target routing by moving chosen flows to their routes in the target.
 */
final class IncrementalRerouter {
  /**
   * A flow returns to a shorter route only if its latency falls by this fraction and the links that
   * gain traffic stay this far below the ceiling. Small changes in demand then cannot move it back.
   */
  private static final double MARGIN = 0.1;

  private final RoutingDraft draft;
  private final RoutingGraph graph;
  private final MultipathRoute[] target;
  private final double[] changesMbps;

  IncrementalRerouter(RoutingDraft draft, MultipathRoute[] target) {
    this.draft = draft;
    this.graph = draft.graph();
    this.target = target;
    changesMbps = new double[graph.linkCount()];
  }

  /** Moves every flow that time allows, starting with those that even out the load most. */
  void moveAll() {
    for (int flow : bestFirst(flowsOffTarget(), 0)) {
      draft.tryMove(flow, target[flow]);
    }
  }

  /**
   * Moves only as many flows as it takes to bring every link down to a utilization ceiling, which
   * the target itself must meet.
   *
   * <p>While a link is above the ceiling, some flow puts more on it than it does in the target, so
   * there is always a way down. But some moves help only in combination. When no single move helps,
   * a growing number of the least harmful are made anyway. If time runs out before they pay off,
   * they are undone.
   */
  void relieveLinksAbove(double ceiling) {
    boolean[] refused = new boolean[target.length];
    MultipathRoute[] best = draft.routes();
    double leastExcess = excess(ceiling);
    int speculativeMoves = 1;
    while (leastExcess > 0) {
      SolverCancellation.check();
      int[] candidates =
          IntStream.of(flowsOffTarget())
              .filter(f -> !refused[f] && unloadsCongestedLink(f, ceiling))
              .toArray();
      if (candidates.length == 0) {
        break;
      }
      int[] order = bestFirst(candidates, ceiling);
      boolean stuck = excessChange(order[0], ceiling) >= 0;
      for (int rank = 0; rank < order.length; rank++) {
        int flow = order[rank];
        if (stuck
            ? rank < speculativeMoves && unloadsCongestedLink(flow, ceiling)
            : excessChange(flow, ceiling) < 0) {
          refused[flow] = !draft.tryMove(flow, target[flow]);
        }
      }
      speculativeMoves += stuck ? 1 + speculativeMoves / 4 : 0;
      if (excess(ceiling) < leastExcess) {
        best = draft.routes();
        leastExcess = excess(ceiling);
      }
    }
    draft.forceRoutes(best);
  }

  /** Takes flows off detours that are no longer needed, as after a link comes back. */
  void removeDetours(double ceiling) {
    for (boolean moved = true; moved; ) {
      SolverCancellation.check();
      moved = false;
      for (int flow : flowsOffTarget()) {
        double latency = draft.route(flow).cost(graph.latencies());
        moved |=
            target[flow].cost(graph.latencies()) < latency * (1 - MARGIN)
                && fitsUnder(flow, ceiling * (1 - MARGIN))
                && draft.tryMove(flow, target[flow]);
      }
    }
  }

  private int[] flowsOffTarget() {
    return IntStream.range(0, target.length)
        .filter(flow -> target[flow].size() > 0 && !target[flow].hasSameSplit(draft.route(flow)))
        .toArray();
  }

  private int[] bestFirst(int[] flows, double ceiling) {
    double[] excessChanges =
        IntStream.of(flows).mapToDouble(flow -> excessChange(flow, ceiling)).toArray();
    return Arrays.stream(IndexSort.ascending(excessChanges)).map(index -> flows[index]).toArray();
  }

  /** Whether the flow's move would take traffic off a link that is above the ceiling. */
  private boolean unloadsCongestedLink(int flow, double ceiling) {
    return sumOverChangedLinks(
            flow, (link, change) -> change < 0 && excess(link, 0, ceiling) > 0 ? 1 : 0)
        > 0;
  }

  private boolean fitsUnder(int flow, double ceiling) {
    return sumOverChangedLinks(
            flow, (link, change) -> change > 0 ? excess(link, change, ceiling) : 0)
        == 0;
  }

  /** How much the flow's move would add to the links' total excess; negative if it helps. */
  private double excessChange(int flow, double ceiling) {
    return sumOverChangedLinks(
        flow, (link, change) -> excess(link, change, ceiling) - excess(link, 0, ceiling));
  }

  private double excess(double ceiling) {
    return IntStream.range(0, changesMbps.length).mapToDouble(l -> excess(l, 0, ceiling)).sum();
  }

  /**
   * The link's utilization above the ceiling. It is squared, so that the worst links are relieved
   * first.
   */
  private double excess(int link, double addedMbps, double ceiling) {
    double capacityMbps = graph.capacityMbps(link);
    double above =
        capacityMbps > 0 ? (draft.loadsMbps()[link] + addedMbps) / capacityMbps - ceiling : 0;
    return above > 1e-9 * ceiling ? above * above : 0;
  }

  private interface LinkTerm {
    double of(int link, double changeMbps);
  }

  /** Sums a term over the links whose load the flow's move would change. */
  private double sumOverChangedLinks(int flow, LinkTerm term) {
    MultipathRoute[] both = {draft.route(flow), target[flow]};
    both[0].addTo(changesMbps, -1);
    both[1].addTo(changesMbps, 1);
    double roundingMbps = 1e-9 * both[1].totalMbps();
    double total = 0;
    for (MultipathRoute route : both) {
      for (int index = 0; index < route.size(); index++) {
        for (int link : route.path(index)) {
          total +=
              Math.abs(changesMbps[link]) > roundingMbps ? term.of(link, changesMbps[link]) : 0;
          changesMbps[link] = 0;
        }
      }
    }
    return total;
  }
}
