package io.interlock.console.metrics;

import io.interlock.console.api.DrainStatus;
import io.interlock.console.monitor.EventLogEntry;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.Mode;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.records.UpdateReport;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import io.micrometer.core.instrument.Tags;
import java.util.List;
import java.util.Optional;

/** The present state of a network, in Prometheus's base units. */
final class NetworkStateGauges {
  private static final int MAX_EVENT_CHARS = 200;
  private static final double MS_PER_SECOND = 1000;

  private NetworkStateGauges() {}

  static void set(MonitoredNetwork network, PerScrapeGauges gauges) {
    Tags tags = Tags.of("network", network.name());
    SchedulerStatusSnapshot scheduler = network.scheduler();
    new TrafficLoadGauges(network, tags, gauges).set();
    setChecker(network, tags, gauges);
    setControls(scheduler, tags, gauges);
    scheduler.switches().forEach(status -> setSwitch(status, tags, gauges));
    List<DrainStatus> drains = DrainStatus.allOf(network);
    gauges.set("drains", "Links and switches that are drained.", tags, drains.size());
    gauges.set(
        "occupied.drains",
        "Drained links and switches that are not known to be empty.",
        tags,
        (double) drains.stream().filter(drain -> !drain.empty()).count());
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

  /** Only the newest event is a label, so that there is one series for each network. */
  private static void setChecker(MonitoredNetwork network, Tags tags, PerScrapeGauges gauges) {
    gauges.set(
        "checked", "1 if a checker follows the writes.", tags, network.whyNotChecked().isEmpty());
    Optional<EventLogEntry> harm = network.lastOutsideHarm();
    String event = harm.map(last -> last.text().split(":", 2)[0]).orElse("");
    gauges.set(
        "last.outside.harm.timestamp.seconds",
        "When harm last came from outside, or 0.",
        tags.and("event", event.substring(0, Math.min(event.length(), MAX_EVENT_CHARS))),
        harm.map(EventLogEntry::timeMs).orElse(0L) / MS_PER_SECOND);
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
    gauges.set(
        "routing.installed",
        "1 if any switch holds an entry of routing.",
        tags,
        scheduler.holdsRouting());
    boolean waiting =
        scheduler.open().stream().anyMatch(SchedulerStatusSnapshot.OpenUpdate::needsApproval);
    gauges.set("awaiting.approval", "1 while an update waits for approval.", tags, waiting);
    gauges.set(
        "held.targets",
        "Targets and repairs that are held back without an open update.",
        tags,
        scheduler.held().size());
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
