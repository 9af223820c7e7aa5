package io.interlock.console.metrics;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.Mode;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.network.Network;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import io.micrometer.core.instrument.Tags;

/** The present state of a network, in Prometheus's base units. */
final class NetworkStateGauges {
  private static final double BYTES_PER_MEGABIT = 1e6 / 8;
  private static final double MS_PER_SECOND = 1000;

  private NetworkStateGauges() {}

  static void set(MonitoredNetwork network, PerScrapeGauges gauges) {
    Tags tags = Tags.of("network", network.name());
    SchedulerStatusSnapshot scheduler = network.scheduler();
    setLoad(network.installed(), tags, gauges);
    setControls(scheduler, tags, gauges);
    scheduler.switches().forEach(status -> setSwitch(status, tags, gauges));
    int drains = network.drains().list().getDrains().size();
    gauges.set("drains", "Links and switches that are drained.", tags, drains);
    network.reports().stream()
        .filter(MonitoredNetwork::isRouting)
        .mapToLong(UpdateReport::getEndedMs)
        .max()
        .ifPresent(
            endedMs ->
                gauges.set(
                    "last.update.timestamp.seconds",
                    "When the last routing update ended.",
                    tags,
                    endedMs / MS_PER_SECOND));
  }

  private static void setLoad(NetworkTrafficLoad load, Tags tags, PerScrapeGauges gauges) {
    gauges.set(
        "max.utilization.ratio",
        "The fullest link's load over its capacity.",
        tags,
        load.maxUtilization());
    gauges.set(
        "demand.bytes.per.second",
        "What all flows offer.",
        tags,
        load.demandMbps() * BYTES_PER_MEGABIT);
    gauges.set(
        "unmet.demand.bytes.per.second",
        "Demand that no live path carries.",
        tags,
        load.unmetMbps() * BYTES_PER_MEGABIT);
    gauges.set("rate.limited.flows", "Flows held below their demand.", tags, load.limitedFlows());
    Network network = load.network();
    for (int link = 0; link < network.linkCount(); link++) {
      Tags ends = tags.and("from", network.link(link).getFrom(), "to", network.link(link).getTo());
      gauges.set(
          "link.utilization.ratio",
          "A link's load over its capacity.",
          ends,
          load.utilization(link));
      gauges.set(
          "link.up", "1 if the link can carry traffic.", ends, network.capacityMbps(link) > 0);
    }
  }

  private static void setControls(
      SchedulerStatusSnapshot scheduler, Tags tags, PerScrapeGauges gauges) {
    Steering steering = scheduler.steering();
    gauges.set(
        "paused", "1 while no operation is sent because of a pause.", tags, steering.getPaused());
    for (Mode mode : Mode.values()) {
      Tags named = tags.and("mode", PrometheusEventMetrics.label(mode));
      gauges.set("mode", "1 for the mode in force.", named, steering.getMode() == mode);
    }
    boolean waiting =
        scheduler.open().stream().anyMatch(SchedulerStatusSnapshot.OpenUpdate::needsApproval);
    gauges.set("awaiting.approval", "1 while an update waits for approval.", tags, waiting);
    long nowMs = System.currentTimeMillis();
    long oldestMs =
        scheduler.open().stream()
            .mapToLong(open -> open.progress().getStartedMs())
            .min()
            .orElse(nowMs);
    gauges.set(
        "open.update.age.seconds",
        "The age of the oldest open update, or 0.",
        tags,
        (nowMs - oldestMs) / MS_PER_SECOND);
  }

  private static void setSwitch(
      UpdateSchedulerInspector.SwitchStatus status, Tags network, PerScrapeGauges gauges) {
    Switch node = status.learned();
    Tags tags = network.and("switch", node.getId());
    gauges.set(
        "switch.up",
        "1 if the switch is connected and answers.",
        tags,
        status.connected() && !status.silent());
    gauges.set(
        "switch.insert.seconds",
        "The time that an insert is seen to take.",
        tags,
        node.getInsertMs() / MS_PER_SECOND);
    gauges.set(
        "switch.tunnel.entries", "Tunnel entries in its table.", tags, status.transitRules());
    node.getRuleCapacity()
        .ifPresent(
            most ->
                gauges.set(
                    "switch.tunnel.capacity", "Tunnel entries that it can hold.", tags, most));
  }
}
