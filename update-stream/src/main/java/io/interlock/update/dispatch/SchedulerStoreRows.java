package io.interlock.update.dispatch;

import io.interlock.records.RoutingTarget;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.RoutingTargetRows;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The keys of the scheduler's rows, and the changes that one entry makes to them. A name that users
 * chose comes last in its key, so that no two keys can be confused.
 */
final class SchedulerStoreRows {
  static final String SETTINGS = "settings";
  static final String VIEW = "view";
  static final String COUNTERS = "counters";

  private Map<String, Supplier<@Nullable SpecificRecord>> changed = new LinkedHashMap<>();

  private final RoutingTargetRows routingTargets;

  SchedulerStoreRows(SortedMap<String, SpecificRecord> stored) {
    routingTargets = new RoutingTargetRows(stored);
  }

  static String contact(String switchId) {
    return "switch/" + switchId;
  }

  static String inFlight(String switchId, long sequence) {
    return "flight/" + sequence + "/" + switchId;
  }

  static String entry(String switchId, String identity) {
    return "entry/" + identity + "@" + switchId;
  }

  static String progress(String owner) {
    return "owner/" + owner;
  }

  /** The owner's accepted target. */
  static String target(String owner) {
    return "target/" + owner;
  }

  /** A newer target, which has had no plan yet. */
  static String pendingTarget(String owner) {
    return "offer/" + owner;
  }

  static String plan(String owner) {
    return "plan/" + owner;
  }

  static String steps(String owner, int block) {
    return "steps/" + block + "/" + owner;
  }

  static String pause(String owner, int step) {
    return "pause/" + step + "/" + owner;
  }

  /** Stores a row, or with no value, removes it. */
  void set(String key, @Nullable SpecificRecord value) {
    changed.put(key, () -> value);
  }

  /** The same for an owner's target. */
  void setTarget(String key, @Nullable SpecificRecord target) {
    if (target instanceof RoutingTarget routing) {
      routingTargets.put(key, routing, this::set);
    } else {
      routingTargets.forget(key);
      set(key, target);
    }
  }

  /** The target that a stored row holds. */
  @Nullable SpecificRecord targetIn(String key, SortedMap<String, SpecificRecord> stored) {
    RoutingTarget routing = routingTargets.all().get(key);
    return routing != null ? routing : stored.get(key);
  }

  /** Stores a row as it stands once the entry has been handled, however often it changed. */
  void setLazily(String key, Supplier<@Nullable SpecificRecord> value) {
    changed.put(key, value);
  }

  void flush(Decision decision) {
    changed.forEach(
        (key, row) -> {
          SpecificRecord value = row.get();
          if (value == null) {
            decision.remove(key);
          } else {
            decision.put(key, value);
          }
        });
    // Clearing costs as much as the largest batch ever held, so the map is replaced.
    changed = new LinkedHashMap<>();
  }
}
