package io.interlock.console.api;

import io.interlock.console.monitor.EventLogEntry;
import io.interlock.console.monitor.MeasuredTrafficWarnings;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.UpdateProgress;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.OwnerProgress;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A summary of one network: its mode, failures, traffic, drains and updates.
 *
 * @param mode automatic, approval or shadow
 * @param routingInstalled whether any switch has confirmed an entry of routing
 * @param switchesAbsent those that are down, not connected or do not answer
 * @param linksDown counted once for both directions
 * @param violations those that were found; it says nothing unless {@code checked}
 * @param checked whether a checker follows the network's writes
 * @param outsideHarm how often the checker saw harm that no operation did
 * @param progress how far each plan has come that has run for over a second
 * @param held what is held back without an open update
 * @param warnings those from port counters that are in force
 * @param last the update that ended last
 */
public record NetworkStatus(
    String network,
    String mode,
    boolean paused,
    boolean routingInstalled,
    int switches,
    long switchesAbsent,
    long linksDown,
    TrafficTotals traffic,
    long violations,
    boolean checked,
    @Nullable String notCheckedBecause,
    long outsideHarm,
    @Nullable String lastOutsideHarm,
    List<DrainStatus> drains,
    List<OpenUpdateStatus> open,
    List<PlanProgress> progress,
    List<SchedulerStatusSnapshot.HeldTarget> held,
    List<MeasuredTrafficWarnings.TrafficWarning> warnings,
    @Nullable FinishedUpdateSummary last) {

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

  /**
   * How far a long plan has come.
   *
   * @param update 0 for a repair between updates
   */
  public record PlanProgress(
      long update, String owner, int operationsDone, int operations, long remainingMs) {
    static PlanProgress of(UpdateProgress told) {
      return new PlanProgress(
          told.getUpdate(),
          told.getOwner(),
          told.getOperationsDone(),
          told.getOperations(),
          told.getRemainingMs());
    }
  }

  public static NetworkStatus of(MonitoredNetwork watched) {
    SchedulerStatusSnapshot scheduler = watched.scheduler();
    NetworkTrafficLoad load = watched.installed();
    Network network = load.network();
    List<UpdateReport> reports = watched.reports();
    Optional<String> notChecked = watched.whyNotChecked();
    return new NetworkStatus(
        watched.name(),
        scheduler.steering().getMode().name().toLowerCase(Locale.ROOT),
        scheduler.steering().getPaused(),
        scheduler.holdsRouting(),
        network.switchCount(),
        scheduler.absent().size(),
        network.topology().getLinks().stream()
            .filter(link -> !link.getUp())
            .map(link -> new TreeSet<>(List.of(link.getFrom(), link.getTo())))
            .distinct()
            .count(),
        TrafficTotals.of(load, scheduler.absent()),
        watched.violations(),
        notChecked.isEmpty(),
        notChecked.orElse(null),
        watched.outsideHarm(),
        watched.lastOutsideHarm().map(EventLogEntry::text).orElse(null),
        DrainStatus.allOf(watched),
        scheduler.open().stream().map(NetworkStatus::open).toList(),
        watched.progress().stream().map(PlanProgress::of).toList(),
        scheduler.held(),
        watched.warnings(),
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
