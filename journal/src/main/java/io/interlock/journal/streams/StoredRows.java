package io.interlock.journal.streams;

import java.util.SortedMap;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** A decider's rows at one moment, which are decoded only as they are asked for. */
public interface StoredRows {
  /** The rows whose keys pass a test. */
  SortedMap<String, SpecificRecord> decode(Predicate<String> keys);

  /** Whether one of those passes a test. They must be too small to be cut into chunks. */
  default boolean anyMatch(Predicate<String> keys, Predicate<SpecificRecord> test) {
    return decode(keys).values().stream().anyMatch(test);
  }
}
