package io.interlock.te.selection;

import io.interlock.te.balance.OverloadRerouter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes way for reservations and for flows on the fallback, under the algorithms that carry all
 * demand and choose paths by load. Wherever a fresh plan would leave them room, these routes do
 * too, whatever the tolerance and the time budget.
 */
public final class RoomForReservations {
  private final RoutingGraph graph;
  private final OverloadRerouter rerouter;
  private final Supplier<MultipathRoute[]> algorithm;
  private MultipathRoute @Nullable [] fresh;

  /**
   * @param algorithm computes routes from scratch. It is run at most once.
   */
  public RoomForReservations(
      RoutingGraph graph,
      TrafficDemands traffic,
      PathSplitLimits limits,
      Supplier<MultipathRoute[]> algorithm) {
    this.graph = graph;
    this.algorithm = algorithm;
    // A reservation may use the headroom, so only the link's real capacity calls for haste.
    rerouter =
        new OverloadRerouter(
            graph,
            traffic,
            limits,
            link -> Math.max(0, graph.network().capacityMbps(link) - graph.outsideMbps(link)));
  }

  /** The algorithm's routes from scratch, after making way. Only to be read. */
  public MultipathRoute[] freshPlan() {
    if (fresh == null) {
      MultipathRoute[] routes = algorithm.get();
      fresh = graph.hasOutsideLoad() ? relieve(new RoutingDraft(graph, routes)).routes() : routes;
    }
    return fresh;
  }

  /**
   * The draft's routes after making way. It tries single moves first, then the fresh plan's moves
   * in combination, and last the whole fresh plan.
   */
  MultipathRoute[] makeWay(RoutingDraft timed) {
    if (!graph.hasOutsideLoad()) {
      return timed.routes();
    }
    RoutingDraft draft = relieve(timed);
    int[] crowded = crowdedLinks(draft.loadsMbps()).toArray();
    if (crowded.length == 0) {
      return draft.routes();
    }
    double[] freshMbps = MultipathRoute.loadsMbps(graph, freshPlan());
    IntPredicate avoidable = link -> !rerouter.isOverloaded(link, freshMbps);
    if (IntStream.of(crowded).anyMatch(avoidable)) {
      new IncrementalRerouter(draft, freshPlan()).relieveLinksAbove(1);
    }
    return crowdedLinks(draft.loadsMbps()).anyMatch(avoidable) ? freshPlan() : draft.routes();
  }

  /**
   * Relieves the links with outside load whatever time it takes, and returns a draft with no time
   * limit. One that stays overloaded may have so little room that the algorithm saw no other
   * overload beside it, so the other links are then relieved too, as the time allows.
   */
  private RoutingDraft relieve(RoutingDraft timed) {
    RoutingDraft untimed = new RoutingDraft(graph, timed.routes());
    rerouter.relieve(untimed, this::hasOutsideLoad);
    timed.forceRoutes(untimed.routes());
    if (crowdedLinks(timed.loadsMbps()).findAny().isPresent()) {
      rerouter.relieve(timed, link -> !hasOutsideLoad(link));
    }
    return new RoutingDraft(graph, timed.routes());
  }

  private IntStream crowdedLinks(double[] loadsMbps) {
    return IntStream.range(0, loadsMbps.length)
        .filter(link -> hasOutsideLoad(link) && rerouter.isOverloaded(link, loadsMbps));
  }

  private boolean hasOutsideLoad(int link) {
    return graph.outsideMbps(link) > 0;
  }
}
