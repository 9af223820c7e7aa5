package io.interlock.bridge.openflow;

import io.interlock.records.Rule;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Tells how long to delay a write's acknowledgement after its barrier, because the switch's
 * datapath cache may still be stale.
 *
 * <p>Open vSwitch caches what it does with each tag, and corrects that cache only after the
 * barrier. A new tag is in no cache. But a tag that was deleted recently may be cached as a drop,
 * so traffic must not be sent to it at once.
 */
final class DatapathCacheDelay {
  static final Duration REUSED_TAG = Duration.ofMillis(100);

  /** Longer than the ten seconds for which an idle entry stays cached. */
  private static final int REMEMBERED_TICKS = 15;

  private final Map<String, Long> deletedAtTick = new HashMap<>();
  private long ticks;

  Duration after(Write write) {
    if (!(write.entry() instanceof Rule rule) || rule.getTable() != TableLayout.TRANSIT) {
      return Duration.ZERO;
    }
    if (write.getDelete()) {
      deletedAtTick.put(TableEntries.identity(rule), ticks);
      return Duration.ZERO;
    }
    return deletedAtTick.remove(TableEntries.identity(rule)) == null ? Duration.ZERO : REUSED_TAG;
  }

  void tick() {
    ticks++;
    deletedAtTick.values().removeIf(then -> ticks - then > REMEMBERED_TICKS);
  }
}
