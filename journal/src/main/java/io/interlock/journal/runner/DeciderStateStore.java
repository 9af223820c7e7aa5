package io.interlock.journal.runner;

import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** Where one network's decider keeps its state. */
public interface DeciderStateStore {
  /** A copy of every row, by key. */
  SortedMap<String, SpecificRecord> load();

  /** A copy of the rows whose keys begin with this. */
  default SortedMap<String, SpecificRecord> load(String keyPrefix) {
    SortedMap<String, SpecificRecord> rows = load();
    rows.keySet().removeIf(key -> !key.startsWith(keyPrefix));
    return rows;
  }

  void put(String key, SpecificRecord value);

  void remove(String key);
}
