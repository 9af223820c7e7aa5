package io.interlock.ingest.collectors;

import io.interlock.ingest.model.EndpointPair;
import io.interlock.records.ExporterVolumes;
import io.interlock.records.FlowVolume;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.BadInputException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Sums flow records by window, exporter, pair of sites and DSCP, so that memory and the journal
 * grow with pairs and not with records. What a record adds depends only on itself and the sites.
 */
public final class FlowRecordAggregator {
  /** A flow is spread over at most this many windows. Any earlier ones closed long ago. */
  private static final int MAX_WINDOWS = 64;

  /** An exporter's clock may be this far ahead of the collector's and still be believed. */
  private static final long MAX_CLOCK_LEAD_MS = 2_000;

  /**
   * A petabyte. No record holds more, so a larger figure is a fault that would swamp all demand.
   */
  private static final double MAX_BYTES = 1e15;

  /**
   * How to treat flow records with a missing sampling rate or a doubtful time.
   *
   * @param samplingRate for records that state none
   * @param trustExporterClocks whether a flow's own times count even when far from its arrival
   */
  public record Options(long samplingRate, boolean trustExporterClocks) {
    public static final Options DEFAULTS = new Options(1, false);
  }

  private record ExporterWindow(long window, String exporter) {}

  private record SitePair(String src, String dst, int dscp) {
    @Override
    public int hashCode() {
      return EndpointPair.hash(src, dst) * 64 + dscp;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof SitePair pair
          && dscp == pair.dscp
          && src.equals(pair.src)
          && dst.equals(pair.dst);
    }
  }

  private static final class ByteTotals {
    final Map<SitePair, long[]> bytes = new HashMap<>();
    long throughMs;
  }

  private final IngestSettings settings;
  private final Options options;
  private final DuplicateMessageFilter duplicates = new DuplicateMessageFilter();
  private final Map<ExporterWindow, ByteTotals> slices = new HashMap<>();
  private AddressToSwitchLookup sites;
  private int size;
  private long records;
  private long unplaced;

  public FlowRecordAggregator(Inventory sites, IngestSettings settings, Options options) {
    this.sites = new AddressToSwitchLookup(sites);
    this.settings = settings;
    this.options = options;
  }

  public void updateSites(Inventory newSites) {
    sites = new AddressToSwitchLookup(newSites);
  }

  /**
   * Adds a collector's message, or refuses all of it.
   *
   * @param sentMs the message's time in Kafka, for records that do not say when they were received
   */
  public void add(byte[] message, long sentMs) {
    List<ExportedFlowRecord> parsed = FlowRecordParser.parse(message);
    boolean spansTime = false;
    for (ExportedFlowRecord record : parsed) {
      spansTime |= record.startMs() > 0 && record.endMs() > record.startMs();
      if (scaledBytes(record) > MAX_BYTES) {
        throw new BadInputException("bytes times sampling rate is over the limit of " + MAX_BYTES);
      }
    }
    // Two samples of single packets can be alike in every field, so only flows count as repeats.
    if (!spansTime || duplicates.add(message)) {
      parsed.forEach(record -> add(record, record.receivedMs() > 0 ? record.receivedMs() : sentMs));
    }
  }

  /** How many sums are held. */
  public int size() {
    return size;
  }

  /** Returns the sums so far, in a fixed order, and clears them. */
  public Optional<TrafficSample> drain() {
    List<ExporterVolumes> exporters =
        slices.entrySet().stream()
            .sorted(
                Map.Entry.comparingByKey(
                    Comparator.comparingLong(ExporterWindow::window)
                        .thenComparing(ExporterWindow::exporter)))
            .map(slice -> volumes(slice.getKey().exporter(), slice.getValue()))
            .toList();
    TrafficSample sample = new TrafficSample(exporters, records, unplaced);
    slices.clear();
    size = 0;
    records = 0;
    unplaced = 0;
    return exporters.isEmpty() ? Optional.empty() : Optional.of(sample);
  }

  private void add(ExportedFlowRecord record, long receivedMs) {
    String src = sites.ownerOf(record.src());
    String dst = sites.ownerOf(record.dst());
    Optional<String> exporterSwitch = sites.switchOfExporter(record.exporter());
    records++;
    unplaced += src == null || dst == null ? 1 : 0;
    long endMs = Math.max(record.endMs(), record.startMs());
    long durationMs = record.startMs() > 0 ? endMs - record.startMs() : 0;
    if (!isPlausibleEnd(endMs, receivedMs)) {
      endMs = receivedMs;
    }
    String exporter = exporterSwitch.orElse(record.exporter());
    // Even a record that does not count shows that its exporter is alive.
    ByteTotals last = sums(exporter, durationMs == 0 ? endMs : endMs - 1);
    if (src == null || dst == null || src.equals(dst) || !exporterSwitch.orElse(src).equals(src)) {
      return;
    }
    SitePair pair = new SitePair(src, dst, record.dscp());
    if (durationMs == 0) {
      count(last, pair, scaledBytes(record));
    } else {
      spread(exporter, pair, scaledBytes(record) / durationMs, endMs - durationMs, endMs);
    }
  }

  /**
   * Whether to trust a flow's end time. One far from the record's arrival comes from a wrong clock,
   * though the flow's duration is still right.
   */
  private boolean isPlausibleEnd(long endMs, long receivedMs) {
    boolean near =
        endMs <= receivedMs + MAX_CLOCK_LEAD_MS && endMs >= receivedMs - settings.getGraceMs();
    return endMs > 0 && (near || options.trustExporterClocks());
  }

  private void spread(String exporter, SitePair pair, double bytesPerMs, long startMs, long endMs) {
    long windowMs = settings.getWindowMs();
    long firstMs = Math.max(Math.max(startMs, 0), endMs - MAX_WINDOWS * windowMs);
    for (long toMs = endMs; toMs > firstMs; ) {
      long fromMs = Math.max(firstMs, (toMs - 1) / windowMs * windowMs);
      count(sums(exporter, toMs - 1), pair, bytesPerMs * (toMs - fromMs));
      toMs = fromMs;
    }
  }

  private ByteTotals sums(String exporter, long timeMs) {
    ExporterWindow slice = new ExporterWindow(timeMs / settings.getWindowMs(), exporter);
    ByteTotals sums = slices.get(slice);
    if (sums == null) {
      sums = new ByteTotals();
      slices.put(slice, sums);
      size++;
    }
    sums.throughMs = Math.max(sums.throughMs, timeMs);
    return sums;
  }

  private void count(ByteTotals sums, SitePair pair, double bytes) {
    long[] total = sums.bytes.get(pair);
    if (total == null) {
      total = new long[1];
      sums.bytes.put(pair, total);
      size++;
    }
    total[0] = Math.min(total[0] + Math.round(bytes), Long.MAX_VALUE / 2);
  }

  private double scaledBytes(ExportedFlowRecord record) {
    long rate = record.samplingRate() > 0 ? record.samplingRate() : options.samplingRate();
    return (double) record.bytes() * rate;
  }

  private static ExporterVolumes volumes(String exporter, ByteTotals sums) {
    List<FlowVolume> volumes =
        sums.bytes.entrySet().stream()
            .sorted(
                Map.Entry.comparingByKey(
                    Comparator.comparing(SitePair::src)
                        .thenComparing(SitePair::dst)
                        .thenComparingInt(SitePair::dscp)))
            .map(
                sum -> {
                  SitePair pair = sum.getKey();
                  return new FlowVolume(pair.src(), pair.dst(), pair.dscp(), sum.getValue()[0]);
                })
            .toList();
    return new ExporterVolumes(exporter, sums.throughMs, volumes);
  }
}
