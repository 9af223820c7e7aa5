package io.interlock.te.selection;

import io.interlock.te.b4.FairShareConverter;
import io.interlock.te.b4.MaxMinFairAllocator;
import io.interlock.te.balance.OverloadRerouter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Chooses moves for B4. If the installed splits serve the flows clearly worse than a fresh
 * allocation would, it moves just enough flows to make room for that allocation's rates. The {@link
 * RateLimitAdjuster} then sets rate limits for the resulting splits, so the traffic fits the links
 * even if there was time for few moves.
 */
public final class FairShareRerouteSelector extends RerouteSelector {
  private final MaxMinFairAllocator allocator;
  private final MultipathRoute[] target;
  private final double tolerance;

  public FairShareRerouteSelector(
      InstalledRouting current,
      MaxMinFairAllocator allocator,
      MultipathRoute[] target,
      double tolerance) {
    super(current);
    this.allocator = allocator;
    this.target = target;
    this.tolerance = tolerance;
  }

  @Override
  MultipathRoute[] selectWithin(SwitchTimeAllowance allowance) {
    MultipathRoute[] atTargetRates = new MultipathRoute[target.length];
    Arrays.setAll(
        atTargetRates,
        flow ->
            target[flow].size() > 0
                ? current.route(flow).scaledTo(target[flow].totalMbps())
                : current.route(flow));
    RoutingDraft draft = allowance.draft(current.graph(), atTargetRates);
    current.repair(draft, target);
    IncrementalRerouter rerouter = new IncrementalRerouter(draft, target);
    AllocationQuality wanted = AllocationQuality.of(current.traffic(), target);
    if (AllocationQuality.of(current.traffic(), allocator.withFairRates(draft.routes()))
        .fallsShortOf(wanted, tolerance)) {
      rerouter.relieveLinksAbove(wanted.limitsNoFlow() ? 1 : 1 + tolerance / 4);
    }
    rerouter.removeDetours(1);
    return new RateLimitAdjuster(current, allocator, makeWay(draft), allowance, tolerance).adjust();
  }

  /**
   * Where the installed routes leave a reservation or the fallback no room, moves flows to paths
   * that have some, whatever the tolerance and the budget. What cannot move is limited afterwards.
   */
  private MultipathRoute[] makeWay(RoutingDraft timed) {
    RoutingGraph graph = current.graph();
    if (!graph.hasOutsideLoad()) {
      return timed.routes();
    }
    OverloadRerouter rerouter =
        new OverloadRerouter(graph, current.traffic(), current.limits(), graph::capacityMbps);
    double[] installedMbps = current.loadsMbps();
    IntPredicate crowded =
        link -> graph.outsideMbps(link) > 0 && rerouter.isOverloaded(link, installedMbps);
    RoutingDraft draft = new RoutingDraft(graph, timed.routes());
    rerouter.relieve(draft, crowded);
    if (IntStream.range(0, graph.linkCount()).anyMatch(crowded)
        && AllocationQuality.of(current.traffic(), target).limitsNoFlow()) {
      // Some moves make room only in combination, and a fresh plan shows that nobody need lose any.
      new IncrementalRerouter(draft, target).relieveLinksAbove(1);
    }
    return draft.routes();
  }

  /** How well an allocation serves all flows together, the typical flow, and the worst-off flow. */
  private record AllocationQuality(
      double carriedMbps, double geometricMeanMbps, double lowestShare) {
    static AllocationQuality of(TrafficDemands traffic, MultipathRoute[] routes) {
      double carriedMbps = 0;
      double logs = 0;
      double lowestShare = Double.POSITIVE_INFINITY;
      int served = 0;
      for (int flow : traffic.routable()) {
        double rateMbps = routes[flow].totalMbps();
        if (rateMbps > 0) {
          served++;
          carriedMbps += rateMbps;
          logs += StrictMath.log(rateMbps);
          lowestShare = Math.min(lowestShare, FairShareConverter.of(traffic.flow(flow), rateMbps));
        }
      }
      return new AllocationQuality(
          carriedMbps, StrictMath.exp(logs / Math.max(1, served)), lowestShare);
    }

    boolean limitsNoFlow() {
      return lowestShare == Double.POSITIVE_INFINITY;
    }

    boolean fallsShortOf(AllocationQuality other, double tolerance) {
      return carriedMbps * (1 + tolerance) < other.carriedMbps
          || geometricMeanMbps * (1 + tolerance) < other.geometricMeanMbps
          || lowestShare * (1 + tolerance) < other.lowestShare;
    }
  }
}
