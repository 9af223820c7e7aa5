package io.interlock.te.baseline;

import io.interlock.te.model.IndexSort;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.List;

/**
 * The route selection of DSRSU. It takes flows largest first, and tries each one's candidate paths
 * widest first, that is, by falling free capacity. It accepts a path if the flow is at most λ times
 * that free capacity and the update still fits its time budget.
 *
 * <p>It departs from the paper where that would mislead: the capacity that a flow itself uses
 * counts as free for it, leaving a flow in place takes no time, and a move is timed by the
 * operations that are really sent.
 */
public final class WidestPathRerouter {
  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final double lambda;
  private final boolean reclaims;
  private final CandidatePathFinder candidates;

  /**
   * Without {@code reclaims} this is GRSU, which never reuses the capacity that a moved flow frees.
   */
  public WidestPathRerouter(
      RoutingGraph graph, TrafficDemands traffic, double lambda, boolean reclaims) {
    this.graph = graph;
    this.traffic = traffic;
    this.lambda = lambda;
    this.reclaims = reclaims;
    candidates = new CandidatePathFinder(graph);
  }

  /** One pass over all flows. */
  public void select(RoutingDraft draft) {
    double[] reservedMbps = draft.loadsMbps().clone();
    for (int flow : traffic.largestFirst(traffic.routable())) {
      SolverCancellation.check();
      MultipathRoute before = draft.route(flow);
      before.addTo(reservedMbps, -1);
      boolean moved = before.size() > 0 && move(flow, draft, reservedMbps);
      MultipathRoute after = draft.route(flow);
      after.addTo(reservedMbps, 1);
      if (moved && !reclaims) {
        before.addTo(reservedMbps, 1);
      }
    }
  }

  private boolean move(int flow, RoutingDraft draft, double[] reservedMbps) {
    MultipathRoute route = draft.route(flow);
    double stayingMbps = Double.POSITIVE_INFINITY;
    for (int index = 0; index < route.size(); index++) {
      stayingMbps = Math.min(stayingMbps, freeMbps(route.path(index), reservedMbps));
    }
    List<int[]> paths = candidates.between(traffic.source(flow), traffic.destination(flow));
    double[] negatedFreeMbps = new double[paths.size()];
    Arrays.setAll(negatedFreeMbps, index -> -freeMbps(paths.get(index), reservedMbps));
    double sizeMbps = traffic.demandMbps(flow);
    for (int index : IndexSort.ascending(negatedFreeMbps)) {
      double freeMbps = -negatedFreeMbps[index];
      if (freeMbps <= stayingMbps || sizeMbps > lambda * freeMbps) {
        return false;
      }
      if (draft.tryMove(flow, MultipathRoute.of(paths.get(index), sizeMbps))) {
        return true;
      }
    }
    return false;
  }

  private double freeMbps(int[] path, double[] reservedMbps) {
    double free = Double.POSITIVE_INFINITY;
    for (int link : path) {
      free = Math.min(free, graph.capacityMbps(link) - reservedMbps[link]);
    }
    return free;
  }
}
