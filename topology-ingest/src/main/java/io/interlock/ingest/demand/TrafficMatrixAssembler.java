package io.interlock.ingest.demand;

import io.interlock.ingest.model.ImportNotices;
import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.FlowDemand;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.ingest.IntervalMark;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** Joins the parts of traffic matrices, checks them, and keeps them in time order. */
public final class TrafficMatrixAssembler {
  private static final int MAX_PARTS = 10_000;
  private static final int MAX_UNFINISHED = 8;

  /** A matrix dated this far ahead had a wrong clock, and does not hold back those after it. */
  private static final long FUTURE_MS = Duration.ofDays(1).toMillis();

  private final DemandIntervalEmitter intervalEmitter;
  private final SingleStoredRow<IntervalMark> last;
  private final StoredRowMap<TrafficMatrix> parts;

  public TrafficMatrixAssembler(
      SortedMap<String, SpecificRecord> stored, DemandIntervalEmitter intervalEmitter) {
    this.intervalEmitter = intervalEmitter;
    last = new SingleStoredRow<>("last-matrix", IntervalMark.class, stored);
    parts = new StoredRowMap<>("part", TrafficMatrix.class, stored);
  }

  public void accept(TrafficMatrix part, SwitchNameResolver names, long nowMs, Decision decision) {
    long timeMs = part.getTimeMs();
    if (part.getParts() > MAX_PARTS || part.getPart() < 0 || part.getPart() >= part.getParts()) {
      throw new BadInputException(
          "part %s of %s is not valid; parts count from 0, and a matrix has at most %s"
              .formatted(part.getPart(), part.getParts(), MAX_PARTS));
    }
    if (last.get().filter(mark -> mark.getTimeMs() == timeMs).isPresent()) {
      return;
    }
    last.get().ifPresent(mark -> requireNewer(timeMs, nowMs, mark));
    Collection<TrafficMatrix> siblings = partsAt(timeMs).values();
    if (siblings.stream().anyMatch(other -> other.getParts() != part.getParts())) {
      abandon(timeMs, "it was sent again in another number of parts", decision);
    }
    if (part.getParts() == 1) {
      finish(List.of(part), names, nowMs, decision);
      return;
    }
    parts.put(
        StoredRowMap.key(StoredRowMap.key(timeMs), StoredRowMap.key(part.getPart())),
        part,
        decision);
    if (siblings.size() == part.getParts()) {
      finish(List.copyOf(siblings), names, nowMs, decision);
    }
    while (unfinishedTimes().size() > MAX_UNFINISHED || unfinishedFlows() > InputLimits.MAX_FLOWS) {
      abandon(unfinishedTimes().get(0), "too much is waiting for missing parts", decision);
    }
  }

  private void finish(
      List<TrafficMatrix> whole, SwitchNameResolver names, long nowMs, Decision decision) {
    long timeMs = whole.get(0).getTimeMs();
    parts.removeAll(partsAt(timeMs).keySet(), decision);
    TrafficMatrixBuilder builder = new TrafficMatrixBuilder(names, new ImportNotices());
    List<String> refusals = new ArrayList<>();
    for (TrafficMatrix part : whole) {
      for (FlowDemand flow : part.getFlows()) {
        try {
          builder.add(flow, () -> "flow " + InputLocation.quote(flow.getId()));
        } catch (BadInputException e) {
          refusals.add(e.reason());
        }
      }
    }
    List<FlowDemand> flows = builder.build();
    if (!refusals.isEmpty()) {
      decision.reject(DemandIntervalEmitter.describeRefusals(refusals, describe(timeMs)));
    }
    // If every flow was refused, emit nothing: an empty interval would mean that traffic stopped.
    if (refusals.isEmpty() || !flows.isEmpty()) {
      last.set(
          new IntervalMark(intervalEmitter.emit(timeMs, flows, decision), timeMs, nowMs), decision);
      unfinishedTimes().stream()
          .filter(other -> other < timeMs)
          .forEach(older -> abandon(older, "a later matrix was complete first", decision));
    }
  }

  private static void requireNewer(long timeMs, long nowMs, IntervalMark mark) {
    boolean clockWasCorrected =
        mark.getTimeMs() > mark.getSeenMs() + FUTURE_MS && timeMs <= nowMs + FUTURE_MS;
    if (timeMs < mark.getTimeMs() && !clockWasCorrected) {
      throw new BadInputException(
          "%s is older than interval %s, of %s"
              .formatted(
                  describe(timeMs), mark.getNumber(), Instant.ofEpochMilli(mark.getTimeMs())));
    }
  }

  private void abandon(long timeMs, String cause, Decision decision) {
    decision.reject(describe(timeMs) + " is dropped unfinished: " + cause);
    parts.removeAll(partsAt(timeMs).keySet(), decision);
  }

  private SortedMap<String, TrafficMatrix> partsAt(long timeMs) {
    return parts.under(StoredRowMap.key(timeMs));
  }

  private List<Long> unfinishedTimes() {
    return parts.all().values().stream().map(TrafficMatrix::getTimeMs).distinct().toList();
  }

  private long unfinishedFlows() {
    return parts.all().values().stream().mapToLong(part -> part.getFlows().size()).sum();
  }

  private static String describe(long timeMs) {
    return "the matrix of " + Instant.ofEpochMilli(timeMs);
  }
}
