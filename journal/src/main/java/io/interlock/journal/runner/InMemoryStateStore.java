package io.interlock.journal.runner;

import io.interlock.records.Checkpoint;
import io.interlock.records.Row;
import io.interlock.schemas.wire.Codec;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/** Keeps a decider's rows in memory only, for replay. */
public final class InMemoryStateStore implements DeciderStateStore {
  private final Map<String, SpecificRecord> rows = new HashMap<>();

  public static InMemoryStateStore of(Checkpoint checkpoint) {
    InMemoryStateStore restored = new InMemoryStateStore();
    for (Row row : checkpoint.getRows()) {
      restored.put(row.getKey(), decode(row));
    }
    return restored;
  }

  static SpecificRecord decode(Row row) {
    ByteBuffer value = row.getValue().duplicate();
    byte[] bytes = new byte[value.remaining()];
    value.get(bytes);
    return Codec.decode(bytes);
  }

  @Override
  public SortedMap<String, SpecificRecord> load() {
    return new TreeMap<>(rows);
  }

  @Override
  public void put(String key, SpecificRecord value) {
    rows.put(key, value);
  }

  @Override
  public void remove(String key) {
    rows.remove(key);
  }
}
