package io.interlock.console.replay;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The newest record of each of some types that a replay has come across. */
final class LatestRecordsByType {
  private final Set<Class<?>> types;
  private final Map<Class<?>, SpecificRecord> newest = new HashMap<>();

  LatestRecordsByType(Class<?>... types) {
    this.types = Set.of(types);
  }

  void remember(@Nullable SpecificRecord record) {
    if (record != null && types.contains(record.getClass())) {
      newest.put(record.getClass(), record);
    }
  }

  /** Looks through a decider's rows, which hold what it was told before the replay began. */
  void search(Collection<SpecificRecord> rows) {
    rows.forEach(this::remember);
    for (SpecificRecord row : rows) {
      for (int field = 0; field < row.getSchema().getFields().size(); field++) {
        if (row.get(field) instanceof SpecificRecord inner && types.contains(inner.getClass())) {
          newest.putIfAbsent(inner.getClass(), inner);
        }
      }
    }
  }

  <T> Optional<T> of(Class<T> type) {
    return Optional.ofNullable(newest.get(type)).map(type::cast);
  }
}
