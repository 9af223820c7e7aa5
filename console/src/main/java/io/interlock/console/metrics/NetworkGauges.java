package io.interlock.console.metrics;

import io.interlock.console.monitor.Loading;
import io.interlock.console.monitor.SchedulerState;
import io.interlock.console.monitor.WatchedNetwork;
import io.interlock.records.Mode;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.network.Network;
import io.interlock.update.dispatch.Inspector;
import io.micrometer.core.instrument.Tags;

/** The present state of a network, in Prometheus's base units. */
final class NetworkGauges {
  private static final double BYTES_A_MEGABIT = 1e6 / 8;
  private static final double MS_A_SECOND = 1000;

  private NetworkGauges() {}

  static void set(WatchedNetwork network, Gauges gauges) {
    Tags tags = Tags.of("network", network.name());
    SchedulerState scheduler = network.scheduler();
    setLoad(network.installed(), tags, gauges);
    setControls(scheduler, tags, gauges);
    scheduler.switches().forEach(status -> setSwitch(status, tags, gauges));
    int drains = network.drains().list().getDrains().size();
    gauges.set("drains", "Links and switches that are drained.", tags, drains);
    network.reports().stream()
        .filter(WatchedNetwork::isRouting)
        .mapToLong(UpdateReport::getEndedMs)
        .max()
        .ifPresent(
            endedMs ->
                gauges.set(
                    "last.update.timestamp.seconds",
                    "When the last routing update ended.",
                    tags,
                    endedMs / MS_A_SECOND));
  }

  private static void setLoad(Loading load, Tags tags, Gauges gauges) {
    gauges.set(
        "max.utilization.ratio",
        "The fullest link's load over its capacity.",
        tags,
        load.maxUtilization());
    gauges.set(
        "demand.bytes.per.second",
        "What all flows offer.",
        tags,
        load.demandMbps() * BYTES_A_MEGABIT);
    gauges.set(
        "unmet.demand.bytes.per.second",
        "Demand that no live path carries.",
        tags,
        load.unmetMbps() * BYTES_A_MEGABIT);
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

  private static void setControls(SchedulerState scheduler, Tags tags, Gauges gauges) {
    Steering steering = scheduler.steering();
    gauges.set(
        "paused", "1 while no operation is sent because of a pause.", tags, steering.getPaused());
    for (Mode mode : Mode.values()) {
      Tags named = tags.and("mode", EventMeters.label(mode));
      gauges.set("mode", "1 for the mode in force.", named, steering.getMode() == mode);
    }
    boolean waiting = scheduler.open().stream().anyMatch(SchedulerState.OpenUpdate::needsApproval);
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
        (nowMs - oldestMs) / MS_A_SECOND);
  }

  private static void setSwitch(Inspector.SwitchStatus status, Tags network, Gauges gauges) {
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
        node.getInsertMs() / MS_A_SECOND);
    gauges.set(
        "switch.tunnel.entries", "Tunnel entries in its table.", tags, status.transitRules());
    node.getRuleCapacity()
        .ifPresent(
            most ->
                gauges.set(
                    "switch.tunnel.capacity", "Tunnel entries that it can hold.", tags, most));
  }
}
