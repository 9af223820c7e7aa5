package io.interlock.ingest.demand;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.records.IngestSettings;
import io.interlock.records.ingest.FlowUsage;
import io.interlock.records.ingest.OpenWindow;
import io.interlock.records.ingest.ReporterUsage;
import io.interlock.records.ingest.StreamClock;
import io.interlock.schemas.decider.Decision;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * Tumbling event-time windows of bytes by reporter and flow. Sums are whole numbers, so they do not
 * depend on how the measurements were batched or ordered.
 *
 * <p>Windows close oldest first. One is due when event time has passed its end by the grace period;
 * while nothing arrives, event time runs on with the journal's clock. A due window that is still
 * receiving reports waits a little, so that the partitions of a backlog need not be read in step.
 */
final class TrafficMeasurementWindows {
  /** A clock may be this far ahead of the journal's. Beyond that, its time counts as now. */
  static final long MAX_CLOCK_LEAD_MS = 10_000;

  /** A time this far before the last closed window comes from a clock that was set back. */
  static final long CLOCK_SET_BACK_MS = Duration.ofMinutes(10).toMillis();

  private static final long QUIET_MS = 2_000;
  private static final long MAX_EXTRA_WAIT_MS = 30_000;
  private static final int MAX_OPEN = 256;

  /** A window that has just closed, and the reporters that have been heard since its end. */
  record ClosedWindow(long startMs, List<ReporterUsage> usage, Set<String> heardLater) {}

  private final Supplier<IngestSettings> settings;
  private final SingleStoredRow<StreamClock> clock;
  private final StoredRowMap<OpenWindow> open;
  private final StoredRowMap<ReporterUsage> usage;

  TrafficMeasurementWindows(
      SortedMap<String, SpecificRecord> stored, Supplier<IngestSettings> settings) {
    this.settings = settings;
    clock = new SingleStoredRow<>("stream-clock", StreamClock.class, stored);
    open = new StoredRowMap<>("window", OpenWindow.class, stored);
    usage = new StoredRowMap<>("usage", ReporterUsage.class, stored);
  }

  private long startOf(long timeMs) {
    return timeMs - Math.floorMod(timeMs, settings.get().getWindowMs());
  }

  /** Adds to the window that holds the report's time. Returns false if that one has closed. */
  boolean add(ReporterUsage report, long nowMs, Decision decision) {
    long timeMs = report.getThroughMs();
    StreamClock before =
        clock
            .get()
            .filter(c -> timeMs >= c.getClosedMs() - CLOCK_SET_BACK_MS || !isSilent(nowMs))
            .orElse(new StreamClock(0L, timeMs, nowMs));
    if (timeMs < before.getClosedMs()) {
      return false;
    }
    String window = StoredRowMap.key(startOf(timeMs));
    String key = StoredRowMap.key(window, report.getReporter());
    Optional<ReporterUsage> earlier = usage.get(key);
    if (earlier.isEmpty()) {
      InputLimits.requireAtMost(
          usage.all().size() + 1L, InputLimits.MAX_LINKS, "open reports", () -> "");
    }
    clock.set(
        timeMs > before.getLatestMs()
            ? new StreamClock(before.getClosedMs(), timeMs, nowMs)
            : before,
        decision);
    long openedMs = open.get(window).map(OpenWindow::getOpenedMs).orElse(nowMs);
    open.put(window, new OpenWindow(startOf(timeMs), openedMs, nowMs), decision);
    usage.put(key, sum(Stream.concat(earlier.stream(), Stream.of(report)).toList()), decision);
    return true;
  }

  /** Closes the oldest window if its time has come, or else asks to be woken then. */
  Optional<ClosedWindow> closeNext(long nowMs, Decision decision) {
    if (open.all().isEmpty()) {
      return Optional.empty();
    }
    OpenWindow oldest = open.all().firstEntry().getValue();
    StreamClock time = clock.get().orElseThrow();
    long closesAtMs = closesAtMs(oldest, time);
    if (closesAtMs > nowMs && open.all().size() <= MAX_OPEN) {
      decision.wakeAt(closesAtMs);
      return Optional.empty();
    }
    String window = StoredRowMap.key(oldest.getStartMs());
    List<ReporterUsage> reports = List.copyOf(usage.under(window).values());
    usage.removeAll(usage.under(window).keySet(), decision);
    open.remove(window, decision);
    long endMs = oldest.getStartMs() + settings.get().getWindowMs();
    clock.set(new StreamClock(endMs, time.getLatestMs(), time.getLatestSeenMs()), decision);
    Set<String> heardLater =
        usage.all().values().stream().map(ReporterUsage::getReporter).collect(Collectors.toSet());
    return Optional.of(new ClosedWindow(oldest.getStartMs(), reports, heardLater));
  }

  /** When all reporters will count as silent, if no window is open. */
  OptionalLong silentAtMs() {
    return clock.get().filter(time -> open.all().isEmpty()).stream()
        .mapToLong(time -> time.getLatestSeenMs() + windowPlusGraceMs())
        .findFirst();
  }

  void discardAll(Decision decision) {
    open.removeAll(open.all().keySet(), decision);
    usage.removeAll(usage.all().keySet(), decision);
    clock.clear(decision);
  }

  static long saturatedSum(long one, long other) {
    return one + other < 0 ? Long.MAX_VALUE : one + other;
  }

  private boolean isSilent(long nowMs) {
    return silentAtMs().orElse(Long.MAX_VALUE) <= nowMs;
  }

  private long windowPlusGraceMs() {
    return settings.get().getWindowMs() + settings.get().getGraceMs();
  }

  private long closesAtMs(OpenWindow oldest, StreamClock time) {
    long elapsedMs = time.getLatestMs() + 1 - oldest.getStartMs();
    long dueMs = time.getLatestSeenMs() + windowPlusGraceMs() - elapsedMs;
    // A reporter that lags permanently must not hold back the windows of the others.
    long firstOpenedMs =
        open.all().values().stream().mapToLong(OpenWindow::getOpenedMs).min().orElseThrow();
    long quietMs = oldest.getTouchedMs() + Math.min(QUIET_MS, settings.get().getGraceMs());
    return Math.min(
        Math.max(dueMs, quietMs), firstOpenedMs + windowPlusGraceMs() + MAX_EXTRA_WAIT_MS);
  }

  private static ReporterUsage sum(List<ReporterUsage> reports) {
    SortedMap<String, FlowUsage> flows = new TreeMap<>();
    for (ReporterUsage report : reports) {
      report
          .getFlows()
          .forEach(
              flow -> flows.merge(flow.getFlow().getId(), flow, TrafficMeasurementWindows::plus));
    }
    long throughMs = reports.stream().mapToLong(ReporterUsage::getThroughMs).max().orElseThrow();
    return new ReporterUsage(reports.get(0).getReporter(), throughMs, List.copyOf(flows.values()));
  }

  /** If a device both counts a flow and exports samples of it, the count is the better figure. */
  private static FlowUsage plus(FlowUsage one, FlowUsage other) {
    if (one.getCoveredMs().isPresent() != other.getCoveredMs().isPresent()) {
      return one.getCoveredMs().isPresent() ? one : other;
    }
    return new FlowUsage(
        other.getFlow(),
        saturatedSum(one.getBytes(), other.getBytes()),
        one.getCoveredMs().map(ms -> ms + other.getCoveredMs().orElseThrow()).orElse(null));
  }
}
