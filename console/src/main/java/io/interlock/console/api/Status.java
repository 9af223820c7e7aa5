package io.interlock.console.api;

import io.interlock.console.monitor.Loading;
import io.interlock.console.monitor.SchedulerState;
import io.interlock.console.monitor.WatchedNetwork;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.OwnerProgress;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A network at a glance.
 *
 * @param mode automatic, approval or shadow
 * @param switchesAbsent those that are down, not connected or do not answer
 * @param linksDown counted once for both directions
 * @param last the update that ended last
 */
public record Status(
    String network,
    String mode,
    boolean paused,
    int switches,
    long switchesAbsent,
    long linksDown,
    Totals traffic,
    long violations,
    List<Drained> drains,
    List<Open> open,
    @Nullable UpdateSummary last) {

  /** A drained switch, or with {@code to}, link. */
  public record Drained(String switchId, @Nullable String to) {}

  /** An update that has not ended. */
  public record Open(
      long update,
      String owner,
      String cause,
      long startedMs,
      long done,
      int steps,
      boolean needsApproval,
      String waitsFor) {}

  public static Status of(WatchedNetwork watched) {
    SchedulerState scheduler = watched.scheduler();
    Loading loading = watched.installed();
    Network network = loading.network();
    List<UpdateReport> reports = watched.reports();
    return new Status(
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
        Totals.of(loading),
        watched.violations(),
        watched.drains().list().getDrains().stream()
            .map(drain -> new Drained(drain.getSwitchId(), drain.getTo().orElse(null)))
            .toList(),
        scheduler.open().stream().map(Status::open).toList(),
        reports.isEmpty() ? null : UpdateSummary.of(reports.get(reports.size() - 1)));
  }

  private static Open open(SchedulerState.OpenUpdate open) {
    OwnerProgress progress = open.progress();
    return new Open(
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
