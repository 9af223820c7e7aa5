package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * One value of a policy handler's state, cached in memory and written to its row of the store when
 * it changes.
 */
final class PolicyStateRow<T extends SpecificRecord> {
  private final String key;
  private @Nullable T value;

  PolicyStateRow(String key, Class<T> type, Map<String, SpecificRecord> rows) {
    this.key = key;
    value = type.cast(rows.get(key));
  }

  Optional<T> get() {
    return Optional.ofNullable(value);
  }

  void set(PolicyEventContext context, T newer) {
    if (!newer.equals(value)) {
      value = newer;
      context.put(key, newer);
    }
  }

  void clear(PolicyEventContext context) {
    if (value != null) {
      value = null;
      context.remove(key);
    }
  }
}
