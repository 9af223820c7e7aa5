package io.interlock.ingest.demand;

import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.ingest.FlowKey;
import io.interlock.records.ingest.FlowUsage;
import io.interlock.records.ingest.ReporterUsage;
import io.interlock.schemas.decider.Decision;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns cumulative flow counters into bytes for each window. The span across a counter reset is
 * left out, both its bytes and its time, so a steady flow's rate neither dips nor spikes.
 */
final class FlowCounterDeltas {
  /** After a long gap between two readings, only this many windows at its end are filled. */
  private static final int MAX_WINDOWS = 16;

  /** Switches update the age of a counter only now and then. */
  private static final long AGE_LAG_MS = 1000;

  private final StoredRowMap<FlowCounters> last;

  FlowCounterDeltas(SortedMap<String, SpecificRecord> stored) {
    last = new StoredRowMap<>("counters", FlowCounters.class, stored);
  }

  /**
   * Returns what a validated reading adds to each window. A repeated or out-of-order reading adds
   * nothing.
   */
  List<ReporterUsage> read(FlowCounters reading, long windowMs, long nowMs, Decision decision) {
    FlowCounters before = last.get(reading.getDevice()).orElse(null);
    long spanMs = before == null ? 0 : reading.getTimeMs() - before.getTimeMs();
    if (before != null && spanMs <= 0 && spanMs > -TrafficMeasurementWindows.CLOCK_SET_BACK_MS) {
      return List.of();
    }
    last.put(reading.getDevice(), reading, decision);
    Map<String, FlowCounter> earlier = new HashMap<>();
    if (before != null && spanMs > 0) {
      before.getCounters().forEach(counter -> earlier.put(counter.getId(), counter));
    }
    long endMs =
        reading.getTimeMs() > nowMs + TrafficMeasurementWindows.MAX_CLOCK_LEAD_MS
            ? nowMs
            : reading.getTimeMs();
    List<ReporterUsage> pieces = new ArrayList<>();
    long fromMs = endMs - Math.max(1, Math.min(spanMs, MAX_WINDOWS * windowMs));
    while (fromMs < endMs) {
      long toMs = Math.min(endMs, fromMs - Math.floorMod(fromMs, windowMs) + windowMs);
      List<FlowUsage> flows = new ArrayList<>();
      for (FlowCounter counter : reading.getCounters()) {
        flows.add(usageInPiece(counter, earlier.get(counter.getId()), toMs - fromMs, spanMs));
      }
      pieces.add(new ReporterUsage(reading.getDevice(), toMs - 1, flows));
      fromMs = toMs;
    }
    return pieces;
  }

  private static FlowUsage usageInPiece(
      FlowCounter counter, @Nullable FlowCounter before, long pieceMs, long spanMs) {
    FlowKey flow =
        new FlowKey(
            counter.getId(),
            counter.getSrc(),
            counter.getDst(),
            counter.getDscp().orElse(null),
            counter.getWeight());
    if (before == null || wasReset(counter, before, spanMs)) {
      return new FlowUsage(flow, 0L, 0L);
    }
    double bytes = (double) (counter.getOfferedBytes() - before.getOfferedBytes());
    return new FlowUsage(flow, Math.round(bytes * pieceMs / spanMs), pieceMs);
  }

  private static boolean wasReset(FlowCounter counter, FlowCounter before, long spanMs) {
    long ageMs = counter.getAgeMs().orElse(Long.MAX_VALUE);
    long leastAgeMs = Math.max(before.getAgeMs().orElse(0L), spanMs - AGE_LAG_MS);
    return counter.getOfferedBytes() < before.getOfferedBytes() || ageMs < leastAgeMs;
  }
}
