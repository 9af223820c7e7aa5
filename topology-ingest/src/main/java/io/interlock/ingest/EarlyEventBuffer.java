package io.interlock.ingest;

import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Buffers the events that arrive before a network's first topology. They can, because the input
 * topics are merged in no fixed order.
 */
final class EarlyEventBuffer {
  private static final int MAX_RECORDS = 5_000;
  private static final int MAX_FLOWS = 1_000_000;

  private final StoredRowMap<SpecificRecord> waiting;

  EarlyEventBuffer(SortedMap<String, SpecificRecord> stored) {
    waiting = new StoredRowMap<>("waiting", SpecificRecord.class, stored);
  }

  void add(JournalEntry entry, Decision decision) {
    long flows =
        flowsIn(entry.event())
            + waiting.all().values().stream().mapToLong(EarlyEventBuffer::flowsIn).sum();
    if (waiting.all().size() >= MAX_RECORDS || flows > MAX_FLOWS) {
      throw new BadInputException(
          "the network has no topology yet, and no more than %s records or %s flows wait for one"
              .formatted(MAX_RECORDS, MAX_FLOWS));
    }
    waiting.put(StoredRowMap.key(entry.offset()), entry.event(), decision);
  }

  /** Removes and returns all events, in the order of arrival. */
  List<SpecificRecord> drain(Decision decision) {
    List<SpecificRecord> events = List.copyOf(waiting.all().values());
    waiting.removeAll(waiting.all().keySet(), decision);
    return events;
  }

  private static long flowsIn(SpecificRecord event) {
    return event instanceof TrafficMatrix matrix ? matrix.getFlows().size() : 0;
  }
}
