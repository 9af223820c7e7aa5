package io.interlock.console.metrics;

import io.interlock.console.monitor.MeasuredTrafficWarnings;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.NetworkTrafficLoad.Forwarding;
import io.interlock.records.Link;
import io.micrometer.core.instrument.Tags;
import java.util.Collections;
import java.util.List;

/** A network's demand, and its links' planned and measured loads, in Prometheus's base units. */
final class TrafficLoadGauges {
  private static final double BYTES_PER_MEGABIT = 1e6 / 8;

  private final PerScrapeGauges gauges;
  private final MonitoredNetwork watched;
  private final NetworkTrafficLoad load;
  private final Tags tags;

  TrafficLoadGauges(MonitoredNetwork watched, Tags tags, PerScrapeGauges gauges) {
    this.gauges = gauges;
    this.watched = watched;
    this.tags = tags;
    load = watched.installed();
  }

  void set() {
    setTotals();
    for (int link = 0; link < load.network().linkCount(); link++) {
      setLink(link);
    }
    List<String> warned =
        watched.warnings().stream().map(MeasuredTrafficWarnings.TrafficWarning::kind).toList();
    for (String kind :
        List.of(
            MeasuredTrafficWarnings.MISMATCH,
            MeasuredTrafficWarnings.DROPS,
            MeasuredTrafficWarnings.DRAINED)) {
      gauges.set(
          "traffic.warnings",
          "Warnings from port counters that are in force.",
          tags.and("kind", kind),
          Collections.frequency(warned, kind));
    }
  }

  private void setTotals() {
    gauges.set(
        "max.utilization.ratio",
        "The fullest link's load over its capacity, without traffic that has no stated rate.",
        tags,
        load.maxUtilization());
    setRate("demand", "What all flows offer.", tags, load.demandMbps());
    setRate("unmet.demand", "Demand that no live path carries.", tags, load.unmetMbps());
    setRate("dead.path", "Demand that is sent into a dead link.", tags, load.deadPathMbps());
    setRate("dead.reserved", "Reservations on dead links.", tags, load.deadReservedMbps());
    setRate(
        "at.absent.switches",
        "Demand on live paths with a switch that is absent.",
        tags,
        load.carriedAtMbps(watched.scheduler().absent()));
    gauges.set("rate.limited.flows", "Flows held below their demand.", tags, load.limitedFlows());
    for (Forwarding how : List.of(Forwarding.FALLBACK, Forwarding.DROPPED)) {
      gauges.set(
          "flows.without.tunnel",
          "Flows with demand that take the fallback, or are dropped at their ingress.",
          tags.and("forwarding", PrometheusEventMetrics.label(how)),
          load.flows(how).size());
    }
  }

  private void setLink(int number) {
    Link link = load.network().link(number);
    Tags ends = tags.and("from", link.getFrom(), "to", link.getTo());
    gauges.set(
        "link.utilization.ratio",
        "A link's load over its capacity, without traffic that has no stated rate.",
        ends,
        load.utilization(number));
    gauges.set(
        "link.up",
        "1 if the link can carry traffic.",
        ends,
        load.network().capacityMbps(number) > 0);
    String help = "A part of a link's load. Traffic that has no stated rate is in none.";
    setRate("link.load", help, ends.and("part", "routed"), load.routedMbps(number));
    setRate("link.load", help, ends.and("part", "fallback"), load.fallbackMbps(number));
    setRate("link.load", help, ends.and("part", "reserved"), load.reservedMbps(number));
    watched
        .measured()
        .mbps(link, System.currentTimeMillis())
        .ifPresent(mbps -> setRate("link.measured", "A link's load by port counters.", ends, mbps));
  }

  private void setRate(String name, String help, Tags labels, double mbps) {
    gauges.set(name + ".bytes.per.second", help, labels, mbps * BYTES_PER_MEGABIT);
  }
}
