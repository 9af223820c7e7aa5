package io.interlock.console.api;

import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.NetworkTrafficLoad.Forwarding;
import java.util.List;
import java.util.Set;

/**
 * The total demand, unmet demand and peak link utilization of a network.
 *
 * @param deadPathMbps the part of the unmet demand that is sent into a dead link or switch
 * @param deadReservedMbps the sum of the reservations on dead links
 * @param atAbsentSwitchesMbps what is counted as carried, on paths with a switch that is absent
 * @param fallbackFlows the flows without a tunnel that take the fallback
 * @param droppedFlows those that are dropped at their ingress
 * @param leftOut what these figures and the loads of links do not count
 */
public record TrafficTotals(
    int flows,
    double demandMbps,
    double unmetMbps,
    int limitedFlows,
    double maxUtilization,
    double deadPathMbps,
    double deadReservedMbps,
    double atAbsentSwitchesMbps,
    FlowNames fallbackFlows,
    FlowNames droppedFlows,
    String leftOut) {
  private static final int NAMES_KEPT = 20;
  private static final String LEFT_OUT =
      "streams and programs with no stated rate, and pairs with no demand";

  /** How many flows there are, and the names of the first. */
  public record FlowNames(int count, List<String> names) {
    static FlowNames of(List<String> all) {
      return new FlowNames(all.size(), all.stream().limit(NAMES_KEPT).toList());
    }
  }

  static TrafficTotals of(NetworkTrafficLoad load, Set<String> absent) {
    return new TrafficTotals(
        load.routes().size(),
        load.demandMbps(),
        load.unmetMbps(),
        load.limitedFlows(),
        load.maxUtilization(),
        load.deadPathMbps(),
        load.deadReservedMbps(),
        load.carriedAtMbps(absent),
        FlowNames.of(load.flows(Forwarding.FALLBACK)),
        FlowNames.of(load.flows(Forwarding.DROPPED)),
        LEFT_OUT);
  }
}
