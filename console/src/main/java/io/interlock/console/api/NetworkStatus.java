package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.OwnerProgress;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A summary of one network: its mode, failures, traffic, drains and updates.
 *
 * @param mode automatic, approval or shadow
 * @param switchesAbsent those that are down, not connected or do not answer
 * @param linksDown counted once for both directions
 * @param last the update that ended last
 */
public record NetworkStatus(
    String network,
    String mode,
    boolean paused,
    int switches,
    long switchesAbsent,
    long linksDown,
    TrafficTotals traffic,
    long violations,
    List<DrainedElement> drains,
    List<OpenUpdateStatus> open,
    @Nullable FinishedUpdateSummary last) {

  /** A drained switch, or a drained link if {@code to} is set. */
  public record DrainedElement(String switchId, @Nullable String to) {}

  /** An update that has not ended. */
  public record OpenUpdateStatus(
      long update,
      String owner,
      String cause,
      long startedMs,
      long done,
      int steps,
      boolean needsApproval,
      String waitsFor) {}

  public static NetworkStatus of(MonitoredNetwork watched) {
    SchedulerStatusSnapshot scheduler = watched.scheduler();
    NetworkTrafficLoad load = watched.installed();
    Network network = load.network();
    List<UpdateReport> reports = watched.reports();
    return new NetworkStatus(
        watched.name(),
        scheduler.steering().getMode().name().toLowerCase(Locale.ROOT),
        scheduler.steering().getPaused(),
        network.switchCount(),
        scheduler.switches().stream().filter(one -> !one.connected() || one.silent()).count(),
        network.topology().getLinks().stream()
            .filter(link -> !link.getUp())
            .map(link -> new TreeSet<>(List.of(link.getFrom(), link.getTo())))
            .distinct()
            .count(),
        TrafficTotals.of(load),
        watched.violations(),
        watched.drains().list().getDrains().stream()
            .map(drain -> new DrainedElement(drain.getSwitchId(), drain.getTo().orElse(null)))
            .toList(),
        scheduler.open().stream().map(NetworkStatus::open).toList(),
        reports.isEmpty() ? null : FinishedUpdateSummary.of(reports.get(reports.size() - 1)));
  }

  private static OpenUpdateStatus open(SchedulerStatusSnapshot.OpenUpdate open) {
    OwnerProgress progress = open.progress();
    return new OpenUpdateStatus(
        progress.getUpdate(),
        progress.getOwner(),
        open.cause(),
        progress.getStartedMs(),
        open.done(),
        open.steps().size(),
        open.needsApproval(),
        open.waitsFor());
  }
}
