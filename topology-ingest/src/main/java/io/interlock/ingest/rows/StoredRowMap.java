package io.interlock.ingest.rows;

import io.interlock.schemas.decider.Decision;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/**
 * A map of the decider's stored rows that share a key prefix. Each change is also written to the
 * decision, so that memory and the store stay equal.
 */
public final class StoredRowMap<T extends SpecificRecord> {
  /** No name holds a control character, so keys made with this one are never ambiguous. */
  private static final String SEPARATOR = "\u001F";

  private final String prefix;
  private final NavigableMap<String, T> rows = new TreeMap<>();

  public StoredRowMap(String name, Class<T> type, SortedMap<String, SpecificRecord> stored) {
    prefix = name + "/";
    stored
        .subMap(prefix, name + "0")
        .forEach((key, row) -> rows.put(key.substring(prefix.length()), type.cast(row)));
  }

  public static String key(String... parts) {
    return String.join(SEPARATOR, parts);
  }

  /** A key that sorts as the number does. */
  public static String key(long number) {
    String digits = Long.toHexString(number ^ Long.MIN_VALUE);
    return "0".repeat(16 - digits.length()) + digits;
  }

  public Optional<T> get(String key) {
    return Optional.ofNullable(rows.get(key));
  }

  public NavigableMap<String, T> all() {
    return Collections.unmodifiableNavigableMap(rows);
  }

  /** The rows whose keys have several parts, of which this is the first. */
  public SortedMap<String, T> under(String part) {
    return all().subMap(part + SEPARATOR, part + " ");
  }

  /** Returns whether the row changed. */
  public boolean put(String key, T row, Decision decision) {
    boolean changed = !row.equals(rows.put(key, row));
    if (changed) {
      decision.put(prefix + key, row);
    }
    return changed;
  }

  public void remove(String key, Decision decision) {
    if (rows.remove(key) != null) {
      decision.remove(prefix + key);
    }
  }

  public void removeIf(Predicate<T> unwanted, Decision decision) {
    removeAll(
        rows.keySet().stream().filter(key -> get(key).filter(unwanted).isPresent()).toList(),
        decision);
  }

  public void removeAll(Collection<String> keys, Decision decision) {
    List.copyOf(keys).forEach(key -> remove(key, decision));
  }
}
