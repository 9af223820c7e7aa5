package io.interlock.console.api;

import io.interlock.console.monitor.NetworkTrafficLoad;

/** The total demand, unmet demand and peak link utilization of a set of routes. */
public record TrafficTotals(
    int flows, double demandMbps, double unmetMbps, int limitedFlows, double maxUtilization) {
  static TrafficTotals of(NetworkTrafficLoad load) {
    return new TrafficTotals(
        load.routes().size(),
        load.demandMbps(),
        load.unmetMbps(),
        load.limitedFlows(),
        load.maxUtilization());
  }
}
