package io.interlock.update.ordering;

import io.interlock.update.forwarding.FlowPlacement;

/**
 * The move of one flow from its present placement to its target.
 *
 * @param flow the caller's number for the flow
 * @param weight its priority: the lowest is rate-limited first
 * @param from its present placement
 * @param to its target
 * @param guaranteedMbps the rate that it should keep while it moves; with less, it counts as
 *     rate-limited
 */
public record FlowMove(
    int flow, double weight, FlowPlacement from, FlowPlacement to, double guaranteedMbps) {
  /** The move in one operation. */
  public TrafficShift asOneShift() {
    return TrafficShift.of(this, from, to);
  }
}
