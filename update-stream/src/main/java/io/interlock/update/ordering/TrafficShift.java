package io.interlock.update.ordering;

import io.interlock.schemas.network.FlowRates;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import java.util.ArrayList;
import java.util.List;

/**
 * One change of a flow's weights and rate limit: a whole move, or part of one.
 *
 * @param change what it adds to each link; negative where it takes traffic away
 * @param linksToCheck links whose real load it may raise although {@code change} does not show it.
 *     Either the flow's present load there is uncertain, or repairing a tunnel restores traffic
 *     before the weights change. The shift waits until these links are within their limits.
 */
public record TrafficShift(
    FlowMove move,
    FlowPlacement from,
    FlowPlacement to,
    LinkLoadVector change,
    List<Integer> linksToCheck) {
  public static TrafficShift of(FlowMove move, FlowPlacement from, FlowPlacement to) {
    LinkLoadVector load = to.load();
    List<Integer> linksToCheck = new ArrayList<>(0);
    boolean restoresTraffic = to.restoresDroppedTraffic();
    for (int at = 0; at < load.size(); at++) {
      int link = load.resource(at);
      if (restoresTraffic
          || (load.amount(at) > from.minLoad().on(link)
              && load.amount(at) <= from.load().on(link))) {
        linksToCheck.add(link);
      }
    }
    return new TrafficShift(move, from, to, load.minus(from.load()), linksToCheck);
  }

  /** Whether it brings the flow to its target. */
  @SuppressWarnings("ReferenceEquality") // An equal placement on the way would not end the move.
  public boolean reachesTarget() {
    return to == move.to();
  }

  /** Whether it leaves the flow below its guaranteed rate. */
  public boolean limitsRate() {
    return to.rateMbps() < move.guaranteedMbps() * (1 - FlowRates.TOLERANCE / 2);
  }
}
