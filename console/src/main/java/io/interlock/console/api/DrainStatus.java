package io.interlock.console.api;

import io.interlock.console.monitor.MeasuredTrafficWarnings;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.records.Drain;
import io.interlock.records.Switch;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A drained switch, or a drained link if {@code to} is set.
 *
 * @param empty whether nothing remains, so that taking it down would lose no packet in transit
 */
public record DrainStatus(
    String switchId, @Nullable String to, boolean empty, List<DrainOccupant> remaining) {

  private static DrainStatus of(Drain drain, List<DrainOccupant> remaining) {
    return new DrainStatus(
        drain.getSwitchId(), drain.getTo().orElse(null), remaining.isEmpty(), remaining);
  }

  /** Every drain, with what the tables and the port counters show on it and what they cannot. */
  public static List<DrainStatus> allOf(MonitoredNetwork watched) {
    List<DrainStatus> statuses = new ArrayList<>();
    watched
        .drainOccupants()
        .forEach(
            (drain, inTables) -> {
              List<DrainOccupant> remaining = new ArrayList<>(inTables);
              measured(drain, watched).ifPresent(remaining::add);
              unknown(drain, watched).ifPresent(remaining::add);
              statuses.add(of(drain, remaining));
            });
    return statuses;
  }

  private static Optional<DrainOccupant> measured(Drain drain, MonitoredNetwork watched) {
    long nowMs = System.currentTimeMillis();
    return watched.network().topology().getLinks().stream()
        .filter(link -> DrainOccupant.isDrainedLink(drain, link.getFrom(), link.getTo()))
        .flatMap(link -> watched.measured().mbps(link, nowMs).stream())
        .filter(mbps -> mbps > MeasuredTrafficWarnings.IDLE_MBPS)
        .reduce(Double::sum)
        .map(mbps -> String.format(Locale.ROOT, "%,.1f Mbit/s by its port counters", mbps))
        .map(text -> DrainOccupant.described("measured", text));
  }

  private static Optional<DrainOccupant> unknown(Drain drain, MonitoredNetwork watched) {
    SchedulerStatusSnapshot scheduler = watched.scheduler();
    if (scheduler.isShadow()) {
      return Optional.of(
          DrainOccupant.described("unknown", "whatever others forward in shadow mode"));
    }
    Set<String> absent = scheduler.absent();
    return watched.network().topology().getSwitches().stream()
        .filter(node -> node.getUp() && absent.contains(node.getId()))
        .map(Switch::getId)
        .filter(id -> id.equals(drain.getSwitchId()) || drain.getTo().equals(Optional.of(id)))
        .findFirst()
        .map(
            id -> DrainOccupant.described("unknown", "whatever " + id + " holds, which is absent"));
  }
}
