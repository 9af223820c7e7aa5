package io.interlock.journal.runner;

import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** Where one network's decider keeps its state. */
public interface DeciderStateStore {
  /** A copy of every row, by key. */
  SortedMap<String, SpecificRecord> load();

  void put(String key, SpecificRecord value);

  void remove(String key);
}
