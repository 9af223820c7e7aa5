package io.interlock.ingest.demand;

import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.records.FlowDemand;
import io.interlock.records.Interval;
import io.interlock.records.ingest.IntervalCount;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Numbers a network's demand intervals, whether given as matrices or measured, and sends them to
 * the traffic-engineering stage.
 */
public final class DemandIntervalEmitter {
  private static final int REASONS_SHOWN = 10;

  private final SingleStoredRow<IntervalCount> count;

  public DemandIntervalEmitter(SortedMap<String, SpecificRecord> stored) {
    count = new SingleStoredRow<>("intervals", IntervalCount.class, stored);
  }

  /** Returns the interval's number. */
  long emit(long timeMs, List<FlowDemand> flows, Decision decision) {
    long number = count.get().map(IntervalCount::getIntervals).orElse(0L) + 1;
    count.set(new IntervalCount(number), decision);
    decision.emit(Topic.TE_JOURNAL, new Interval(number, timeMs, flows));
    return number;
  }

  /**
   * Joins the reasons why flows were left out of a record into one, since each rejection makes a
   * dead letter.
   */
  static String describeRefusals(List<String> refusals, String record) {
    List<String> shown = refusals.subList(0, Math.min(refusals.size(), REASONS_SHOWN));
    int more = refusals.size() - shown.size();
    return "left out of %s: %s%s"
        .formatted(record, String.join("; ", shown), more > 0 ? "; and " + more + " more" : "");
  }
}
