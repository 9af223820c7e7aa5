package io.interlock.console.api;

import io.interlock.console.monitor.Loading;

/** What a routing adds up to. */
public record Totals(
    int flows, double demandMbps, double unmetMbps, int limitedFlows, double maxUtilization) {
  static Totals of(Loading loading) {
    return new Totals(
        loading.routes().size(),
        loading.demandMbps(),
        loading.unmetMbps(),
        loading.limitedFlows(),
        loading.maxUtilization());
  }
}
