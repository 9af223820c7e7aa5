package io.interlock.ingest.rows;

import io.interlock.schemas.decider.Decision;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** A single optional value in the decider's stored rows. */
public final class SingleStoredRow<T extends SpecificRecord> {
  private final StoredRowMap<T> row;

  public SingleStoredRow(String name, Class<T> type, SortedMap<String, SpecificRecord> stored) {
    row = new StoredRowMap<>(name, type, stored);
  }

  public Optional<T> get() {
    return row.get("");
  }

  /** Returns whether the row changed. */
  public boolean set(T value, Decision decision) {
    return row.put("", value, decision);
  }

  public void clear(Decision decision) {
    row.remove("", decision);
  }
}
