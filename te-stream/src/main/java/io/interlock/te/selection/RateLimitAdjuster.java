package io.interlock.te.selection;

import io.interlock.schemas.network.FlowRates;
import io.interlock.te.b4.MaxMinFairAllocator;
import io.interlock.te.model.IndexSort;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SwitchBusyTime;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Sets B4's rate limits for fixed splits, while changing few meters.
 *
 * <p>Any change of demand shifts the exact fair rate of every limited flow a little, and rewriting
 * every meter would be slow. So most flows stay <em>pinned</em> at their installed rate. Only
 * <em>released</em> flows get a new rate: a max-min fair share of the capacity that the pinned
 * flows leave. More flows are released until the rates fit the links, every flow is near its fair
 * rate, and every limited flow crosses a full link. If time runs out first, the rates still fit the
 * links.
 */
final class RateLimitAdjuster {
  /** A link counts as full at this utilization, since what is left is not worth handing out. */
  private static final double FULL_UTILIZATION = 0.9995;

  /** A flow's rate may differ from its fair rate by this many times the tolerance. */
  private static final double DRIFT_TOLERANCES = 2.5;

  /**
   * However short the time budget, links keep room for this fraction of the released flows' fair
   * rates.
   */
  private static final double MIN_FAIR_FRACTION = 0.25;

  private final InstalledRouting current;
  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final MaxMinFairAllocator allocator;
  private final SwitchTimeAllowance allowance;
  private final SwitchBusyTime busyTime;
  private final double drift;
  private final MultipathRoute[] fair;
  private final boolean[] released;
  private final double[] pinnedMbps;
  private final double[] releasedFairMbps;
  private final double[] fairMbps;

  /**
   * The flows that are limited, or not at their fair rates. Any other is right while it is pinned.
   */
  private final int[] unsettled;

  RateLimitAdjuster(
      InstalledRouting current,
      MaxMinFairAllocator allocator,
      MultipathRoute[] splits,
      SwitchTimeAllowance allowance,
      double tolerance) {
    this.current = current;
    this.graph = current.graph();
    this.traffic = current.traffic();
    this.allocator = allocator;
    this.allowance = allowance;
    busyTime = allowance.newBusyTime().get();
    drift = Math.max(FlowRates.TOLERANCE, DRIFT_TOLERANCES * tolerance);
    fair = allocator.withFairRates(splits);
    released = new boolean[fair.length];
    pinnedMbps = new double[graph.linkCount()];
    releasedFairMbps = new double[graph.linkCount()];
    for (int flow = 0; flow < fair.length; flow++) {
      current.route(flow).addTo(pinnedMbps, 1);
      if (!fair[flow].hasSameSplit(current.route(flow))) {
        release(flow);
      }
    }
    fairMbps = MultipathRoute.loadsMbps(graph, fair);
    unsettled =
        IntStream.of(traffic.routable())
            .filter(
                flow ->
                    !fair[flow].hasSameRates(current.route(flow)) || !isSatisfied(flow, fair[flow]))
            .toArray();
  }

  MultipathRoute[] adjust() {
    int[] furthestFirst = furthestFromFairFirst();
    MultipathRoute[] routes = shareRemainingCapacity();
    for (int perLink = 1; releaseWhereRatesAreWrong(routes, furthestFirst, perLink); perLink *= 2) {
      routes = shareRemainingCapacity();
    }
    boolean changed = makeRoom(allowance.budgetMs());
    changed |= makeRoom(Double.POSITIVE_INFINITY);
    return changed ? shareRemainingCapacity() : routes;
  }

  private int[] furthestFromFairFirst() {
    int[] unfair =
        IntStream.of(unsettled).filter(f -> !fair[f].hasSameRates(current.route(f))).toArray();
    double[] negatedGaps = new double[unfair.length];
    Arrays.setAll(
        negatedGaps,
        index ->
            -Math.abs(fair[unfair[index]].totalMbps() - current.route(unfair[index]).totalMbps()));
    return Arrays.stream(IndexSort.ascending(negatedGaps)).map(index -> unfair[index]).toArray();
  }

  /**
   * Releases the pinned flows that are far from their fair rates. It also releases up to {@code
   * perLink} more on each link that is overloaded, or that is a bottleneck of a flow whose rate is
   * far from fair or needlessly limited.
   *
   * @return whether it released any
   */
  private boolean releaseWhereRatesAreWrong(
      MultipathRoute[] routes, int[] furthestFirst, int perLink) {
    double[] loadsMbps = pinnedMbps.clone();
    releasedFlows().forEach(flow -> routes[flow].addTo(loadsMbps, 1));
    int[] releasesWanted = new int[loadsMbps.length];
    Arrays.setAll(releasesWanted, link -> exceeds(link, loadsMbps[link]) ? perLink : 0);
    boolean anyRateWrong = Arrays.stream(releasesWanted).anyMatch(count -> count > 0);
    for (int flow : IntStream.concat(IntStream.of(unsettled), releasedFlows()).toArray()) {
      if (isFarFromFair(flow, routes[flow]) || isNeedlesslyLimited(flow, routes[flow], loadsMbps)) {
        anyRateWrong = true;
        routes[flow]
            .links()
            .filter(link -> isFull(link, fairMbps[link]) || isFull(link, loadsMbps[link]))
            .forEach(link -> releasesWanted[link] = perLink);
      }
    }
    boolean any = false;
    for (int flow : furthestFirst) {
      boolean due =
          isFarFromFair(flow, routes[flow])
              || (isSatisfied(flow, fair[flow])
                  && isNeedlesslyLimited(flow, routes[flow], loadsMbps))
              || fair[flow].crosses(link -> releasesWanted[link] > 0);
      if (due && tryRelease(flow, allowance.limitMs())) {
        fair[flow].links().forEach(link -> releasesWanted[link]--);
        any = true;
      }
    }
    // If a rate is still wrong but no flow on its links was released, the cause lies elsewhere.
    // Release the flows that are furthest from their fair rates, wherever they are.
    for (int rank = 0, left = any || !anyRateWrong ? 0 : perLink;
        rank < furthestFirst.length && left > 0;
        rank++) {
      if (tryRelease(furthestFirst[rank], allowance.limitMs())) {
        left--;
        any = true;
      }
    }
    return any;
  }

  /**
   * On links where the pinned flows leave too little room for the released ones, releases pinned
   * flows until there is enough. It takes the largest first, so that few meters change.
   */
  private boolean makeRoom(double limitMs) {
    if (IntStream.range(0, graph.linkCount()).noneMatch(this::isCrowded)) {
      return false;
    }
    int[] crowding =
        IntStream.of(traffic.routable()).filter(f -> fair[f].crosses(this::isCrowded)).toArray();
    double[] negatedRates =
        IntStream.of(crowding).mapToDouble(f -> -current.route(f).totalMbps()).toArray();
    boolean any = false;
    for (int index : IndexSort.ascending(negatedRates)) {
      int flow = crowding[index];
      any |= fair[flow].crosses(this::isCrowded) && tryRelease(flow, limitMs);
    }
    return any;
  }

  private IntStream releasedFlows() {
    return IntStream.range(0, released.length).filter(flow -> released[flow]);
  }

  private boolean tryRelease(int flow, double limitMs) {
    boolean allowed =
        !released[flow] && busyTime.busiestMsWith(flow, routeForTiming(flow)) <= limitMs;
    if (allowed) {
      release(flow);
    }
    return allowed;
  }

  private void release(int flow) {
    released[flow] = true;
    busyTime.add(flow, routeForTiming(flow));
    current.route(flow).addTo(pinnedMbps, -1);
    fair[flow].addTo(releasedFairMbps, 1);
  }

  /**
   * The route by which to time a flow's release. Its new rate is not known yet, so this uses one
   * that is sure to differ from the installed rate, and so counts a meter change.
   */
  private MultipathRoute routeForTiming(int flow) {
    return fair[flow].hasSameRates(current.route(flow))
        ? fair[flow].scaledTo(fair[flow].totalMbps() / 2)
        : fair[flow];
  }

  /**
   * Keeps the pinned flows' rates, and shares the remaining capacity fairly among the released
   * flows.
   */
  private MultipathRoute[] shareRemainingCapacity() {
    MultipathRoute[] free = new MultipathRoute[fair.length];
    Arrays.setAll(free, flow -> released[flow] ? fair[flow] : MultipathRoute.NONE);
    double[] leftMbps = new double[pinnedMbps.length];
    Arrays.setAll(leftMbps, link -> Math.max(0, graph.capacityMbps(link) - pinnedMbps[link]));
    MultipathRoute[] routes = allocator.withFairRates(free, leftMbps);
    Arrays.setAll(routes, flow -> released[flow] ? routes[flow] : current.route(flow));
    return routes;
  }

  private boolean isFarFromFair(int flow, MultipathRoute route) {
    return Math.abs(route.totalMbps() - fair[flow].totalMbps()) > drift * fair[flow].totalMbps();
  }

  private boolean isNeedlesslyLimited(int flow, MultipathRoute route, double[] loadsMbps) {
    return route.size() > 0
        && !isSatisfied(flow, route)
        && !route.crosses(link -> isFull(link, loadsMbps[link]));
  }

  private boolean isSatisfied(int flow, MultipathRoute route) {
    return route.totalMbps() >= traffic.demandMbps(flow) * (1 - FlowRates.TOLERANCE / 2);
  }

  private boolean isCrowded(int link) {
    return exceeds(link, pinnedMbps[link] + MIN_FAIR_FRACTION * releasedFairMbps[link]);
  }

  private boolean isFull(int link, double loadMbps) {
    return loadMbps >= graph.capacityMbps(link) * FULL_UTILIZATION;
  }

  private boolean exceeds(int link, double loadMbps) {
    return loadMbps > graph.capacityMbps(link) * (1 + 1e-8);
  }
}
