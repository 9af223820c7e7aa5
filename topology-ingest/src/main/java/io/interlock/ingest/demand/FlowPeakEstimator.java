package io.interlock.ingest.demand;

import io.interlock.ingest.model.EndpointPair;
import io.interlock.ingest.model.InputLimits;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.IngestSettings;
import io.interlock.records.ingest.FlowHistory;
import io.interlock.records.ingest.FlowKey;
import io.interlock.records.ingest.FlowUsage;
import io.interlock.records.ingest.Peak;
import io.interlock.records.ingest.ReporterUsage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BinaryOperator;

/**
 * Updates each flow's history of peak rates with one closed window, and derives demand from it as
 * {@code max(peak rate * factor, minimum)}. The formula is from Kumar and others, "BwE: Flexible,
 * Hierarchical Bandwidth Allocation for WAN Distributed Computing".
 */
final class FlowPeakEstimator {
  /** One reporter's measurement of one flow. */
  private record FlowMeasurement(String reporter, FlowUsage usage) {}

  private final TrafficMeasurementWindows.ClosedWindow window;
  private final IngestSettings settings;
  private final Map<String, Long> throughMs = new HashMap<>();

  FlowPeakEstimator(TrafficMeasurementWindows.ClosedWindow window, IngestSettings settings) {
    this.window = window;
    this.settings = settings;
    window.usage().forEach(report -> throughMs.put(report.getReporter(), report.getThroughMs()));
  }

  static FlowDemand demand(FlowHistory history, IngestSettings settings) {
    FlowKey flow = history.getFlow();
    double mbps =
        Math.max(peakMbps(history) * settings.getDemandFactor(), settings.getMinDemandMbps());
    AppDemand app = new AppDemand(flow.getWeight(), Math.min(mbps, InputLimits.MAX_AMOUNT));
    return new FlowDemand(
        flow.getId(), flow.getSrc(), flow.getDst(), List.of(app), flow.getDscp().orElse(null));
  }

  boolean isSilent(String reporter) {
    return !throughMs.containsKey(reporter);
  }

  /** The histories with this window added, by id. A flow that has gone quiet drops out. */
  List<FlowHistory> updatedHistories(List<FlowHistory> before) {
    SortedMap<String, FlowHistory> after = new TreeMap<>();
    Map<String, FlowMeasurement> measurements = bestMeasurements();
    for (FlowHistory history : before) {
      FlowMeasurement measurement = measurements.remove(history.getFlow().getId());
      FlowHistory next = measurement == null ? unreported(history) : reported(history, measurement);
      if (measurement != null || isSilent(next.getReporter()) || peakMbps(next) > 0) {
        after.put(next.getFlow().getId(), next);
      }
    }
    measurements.forEach(
        (id, measurement) -> {
          if (countedMs(measurement) > 0) {
            FlowKey flow = measurement.usage().getFlow();
            after.put(
                id,
                reported(
                    new FlowHistory(flow, measurement.reporter(), 0.0, List.of()), measurement));
          }
        });
    return List.copyOf(after.values());
  }

  /**
   * Picks one measurement for each flow, since every router on its path may report it. A counter is
   * preferred, and then the ingress. If no exporter is known to be the ingress, the one that saw
   * the most bytes from the flow's source is used. Taking the largest report of each flow instead
   * would add up the sampling errors.
   */
  private Map<String, FlowMeasurement> bestMeasurements() {
    Map<EndpointPair, Long> seenFromSource = new HashMap<>();
    List<FlowMeasurement> all = new ArrayList<>();
    for (ReporterUsage report : window.usage()) {
      for (FlowUsage usage : report.getFlows()) {
        FlowMeasurement measurement = new FlowMeasurement(report.getReporter(), usage);
        seenFromSource.merge(
            reporterAndSource(measurement),
            usage.getBytes(),
            TrafficMeasurementWindows::saturatedSum);
        all.add(measurement);
      }
    }
    Comparator<FlowMeasurement> trust =
        Comparator.comparing(
                (FlowMeasurement measurement) -> measurement.usage().getCoveredMs().isPresent())
            .thenComparing(
                measurement ->
                    measurement.reporter().equals(measurement.usage().getFlow().getSrc()))
            .thenComparingLong(
                measurement -> seenFromSource.getOrDefault(reporterAndSource(measurement), 0L));
    Map<String, FlowMeasurement> best = new TreeMap<>();
    for (FlowMeasurement measurement : all) {
      best.merge(measurement.usage().getFlow().getId(), measurement, BinaryOperator.maxBy(trust));
    }
    return best;
  }

  private static EndpointPair reporterAndSource(FlowMeasurement measurement) {
    return new EndpointPair(measurement.reporter(), measurement.usage().getFlow().getSrc());
  }

  private FlowHistory reported(FlowHistory history, FlowMeasurement measurement) {
    if (countedMs(measurement) == 0) {
      return carriedForward(history);
    }
    double mbps = measurement.usage().getBytes() * 8.0 / (countedMs(measurement) * 1000.0);
    return measured(history, measurement.usage().getFlow(), measurement.reporter(), mbps);
  }

  private FlowHistory unreported(FlowHistory history) {
    return isSilent(history.getReporter())
        ? carriedForward(history)
        : measured(history, history.getFlow(), history.getReporter(), 0);
  }

  /**
   * Adds a measured rate to a history. A reporter that stopped partway through the window saw too
   * little, so then the rate is at least that of the window before.
   */
  private FlowHistory measured(FlowHistory history, FlowKey flow, String reporter, double mbps) {
    boolean stopped =
        !window.heardLater().contains(reporter)
            && throughMs.getOrDefault(reporter, 0L)
                < window.startMs() + settings.getWindowMs() * 3 / 4;
    double rateMbps = stopped ? Math.max(mbps, history.getLastMbps()) : mbps;
    List<Peak> peaks = new ArrayList<>();
    for (Peak peak : history.getPeaks()) {
      long ageMs = window.startMs() - peak.getStartMs();
      if (ageMs > 0
          && ageMs + settings.getWindowMs() <= settings.getPeakMs()
          && peak.getRateMbps() > rateMbps) {
        peaks.add(peak);
      }
    }
    peaks.add(new Peak(window.startMs(), rateMbps));
    return new FlowHistory(flow, reporter, mbps, peaks);
  }

  /** Carries the peak forward for a flow that could not be measured in this window. */
  private FlowHistory carriedForward(FlowHistory history) {
    Peak peak = new Peak(window.startMs(), peakMbps(history));
    return new FlowHistory(
        history.getFlow(), history.getReporter(), history.getLastMbps(), List.of(peak));
  }

  private long countedMs(FlowMeasurement measurement) {
    return measurement.usage().getCoveredMs().orElse(settings.getWindowMs());
  }

  private static double peakMbps(FlowHistory history) {
    return history.getPeaks().get(0).getRateMbps();
  }
}
