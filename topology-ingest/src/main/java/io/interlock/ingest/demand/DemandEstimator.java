package io.interlock.ingest.demand;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.records.ExporterVolumes;
import io.interlock.records.FlowCounters;
import io.interlock.records.IngestSettings;
import io.interlock.records.TelemetryWarning;
import io.interlock.records.TrafficSample;
import io.interlock.records.ingest.FlowHistory;
import io.interlock.records.ingest.FlowKey;
import io.interlock.records.ingest.FlowUsage;
import io.interlock.records.ingest.Histories;
import io.interlock.records.ingest.Losses;
import io.interlock.records.ingest.ReporterUsage;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/**
 * Estimates demand from flow counters and traffic samples. It emits an interval for each window,
 * and warns of traffic that it could not measure.
 */
public final class DemandEstimator {
  private static final Histories NO_HISTORY = new Histories(List.of(), List.of());
  private static final Losses NO_LOSSES = new Losses(0L, 0L, 0L, false);
  private static final int NAMES_SHOWN = 10;

  private final Supplier<IngestSettings> settings;
  private final Supplier<SwitchNameResolver> names;
  private final DemandIntervalEmitter intervalEmitter;
  private final TrafficMeasurementWindows windows;
  private final FlowCounterDeltas counters;
  private final SingleStoredRow<Histories> histories;
  private final SingleStoredRow<Losses> losses;

  public DemandEstimator(
      SortedMap<String, SpecificRecord> stored,
      Supplier<IngestSettings> settings,
      Supplier<SwitchNameResolver> names,
      DemandIntervalEmitter intervalEmitter) {
    this.settings = settings;
    this.names = names;
    this.intervalEmitter = intervalEmitter;
    windows = new TrafficMeasurementWindows(stored, settings);
    counters = new FlowCounterDeltas(stored);
    histories = new SingleStoredRow<>("histories", Histories.class, stored);
    losses = new SingleStoredRow<>("losses", Losses.class, stored);
  }

  public void on(FlowCounters reading, long nowMs, Decision decision) {
    TrafficMeasurementValidator validator = new TrafficMeasurementValidator(names.get());
    FlowCounters checked = validator.check(reading);
    validator.report("the counters of " + checked.getDevice(), decision);
    // A late piece loses no demand, since a counter's rate is taken over the time that it covers.
    counters
        .read(checked, settings.get().getWindowMs(), nowMs, decision)
        .forEach(piece -> windows.add(piece, nowMs, decision));
  }

  public void on(TrafficSample sample, long nowMs, Decision decision) {
    TrafficMeasurementValidator validator = new TrafficMeasurementValidator(names.get());
    long lateBytes = 0;
    for (ExporterVolumes sums : sample.getExporters()) {
      Optional<ReporterUsage> report = validator.check(sums, settings.get().getClasses(), nowMs);
      if (report.isPresent() && !windows.add(report.get(), nowMs, decision)) {
        lateBytes =
            TrafficMeasurementWindows.saturatedSum(lateBytes, bytesIn(List.of(report.get())));
      }
    }
    validator.report("a traffic sample", decision);
    Losses before = losses.get().orElse(NO_LOSSES);
    losses.set(
        new Losses(
            before.getRecords() + sample.getRecords(),
            before.getUnplaced() + sample.getUnplaced(),
            TrafficMeasurementWindows.saturatedSum(before.getLateBytes(), lateBytes),
            before.getWarned()),
        decision);
  }

  /** Discards the open windows, whose sums are not valid for another window length. */
  public void windowChanged(Decision decision) {
    windows.discardAll(decision);
  }

  /** Closes the windows whose time has come, and asks for the next wake-up. */
  public void advance(long nowMs, Decision decision) {
    for (Optional<TrafficMeasurementWindows.ClosedWindow> closed =
            windows.closeNext(nowMs, decision);
        closed.isPresent();
        closed = windows.closeNext(nowMs, decision)) {
      estimate(closed.get(), decision);
      warnOfLosses(bytesIn(closed.get().usage()), decision);
    }
    OptionalLong silentAtMs = windows.silentAtMs();
    if (silentAtMs.isPresent() && silentAtMs.getAsLong() > nowMs) {
      decision.wakeAt(silentAtMs.getAsLong());
    } else if (silentAtMs.isPresent()) {
      storeAndWarnOfSilence(
          histories.get().orElse(NO_HISTORY).getFlows(), reporter -> true, decision);
    }
  }

  private void estimate(TrafficMeasurementWindows.ClosedWindow window, Decision decision) {
    List<FlowHistory> before = histories.get().orElse(NO_HISTORY).getFlows();
    FlowPeakEstimator peakEstimator = new FlowPeakEstimator(window, settings.get());
    List<FlowHistory> after =
        peakEstimator.updatedHistories(before).stream()
            .filter(flow -> joinsTwoSwitches(flow.getFlow()))
            .toList();
    storeAndWarnOfSilence(after, peakEstimator::isSilent, decision);
    if (!before.isEmpty() || !after.isEmpty()) {
      intervalEmitter.emit(
          window.startMs(),
          after.stream().map(flow -> FlowPeakEstimator.demand(flow, settings.get())).toList(),
          decision);
    }
  }

  /** A switch may have left the topology since its flow was measured. */
  private boolean joinsTwoSwitches(FlowKey flow) {
    return !flow.getSrc().equals(flow.getDst())
        && names.get().isId(flow.getSrc())
        && names.get().isId(flow.getDst());
  }

  private void storeAndWarnOfSilence(
      List<FlowHistory> flows, Predicate<String> isSilent, Decision decision) {
    Set<String> warned = Set.copyOf(histories.get().orElse(NO_HISTORY).getSilent());
    List<String> silent =
        flows.stream().map(FlowHistory::getReporter).distinct().filter(isSilent).sorted().toList();
    List<String> newlySilent = silent.stream().filter(name -> !warned.contains(name)).toList();
    if (!newlySilent.isEmpty()) {
      int shown = Math.min(newlySilent.size(), NAMES_SHOWN);
      String more =
          newlySilent.size() > shown ? " and " + (newlySilent.size() - shown) + " more" : "";
      warn(
          "no measurements from %s%s; their flows keep their last demand"
              .formatted(String.join(", ", newlySilent.subList(0, shown)), more),
          decision);
    }
    histories.set(new Histories(flows, silent), decision);
  }

  private void warnOfLosses(long windowBytes, Decision decision) {
    Losses lost = losses.get().orElse(NO_LOSSES);
    if (lost.getLateBytes() > windowBytes / 100) {
      warn(
          "%s bytes were reported after their window had closed, and are not counted; check the"
                  .formatted(lost.getLateBytes())
              + " collectors' clocks, or raise --grace",
          decision);
    }
    boolean mostlyUnplaced =
        lost.getRecords() == 0 ? lost.getWarned() : lost.getUnplaced() > lost.getRecords() / 2;
    if (mostlyUnplaced && !lost.getWarned()) {
      warn(
          "%s of %s flow records have an address outside every switch's prefixes, and are not counted"
              .formatted(lost.getUnplaced(), lost.getRecords()),
          decision);
    }
    losses.set(new Losses(0L, 0L, 0L, mostlyUnplaced), decision);
  }

  private static long bytesIn(List<ReporterUsage> reports) {
    return reports.stream()
        .flatMap(report -> report.getFlows().stream())
        .mapToLong(FlowUsage::getBytes)
        .reduce(0, TrafficMeasurementWindows::saturatedSum);
  }

  private static void warn(String message, Decision decision) {
    decision.emit(Topic.REPORTS, new TelemetryWarning(message));
  }
}
