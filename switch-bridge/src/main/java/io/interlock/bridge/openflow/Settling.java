package io.interlock.bridge.openflow;

import io.interlock.records.Rule;
import io.interlock.records.Write;
import io.interlock.schemas.table.Entries;
import io.interlock.schemas.table.TableLayout;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Tells how long after its barrier a write may still be unknown to a switch's datapath.
 *
 * <p>Open vSwitch caches what it does with each tag, and corrects that cache only after the
 * barrier. A new tag is in no cache. But one that was deleted lately may be there as a drop, so
 * traffic must not be sent its way at once.
 */
final class Settling {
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
      deletedAtTick.put(Entries.identity(rule), ticks);
      return Duration.ZERO;
    }
    return deletedAtTick.remove(Entries.identity(rule)) == null ? Duration.ZERO : REUSED_TAG;
  }

  void tick() {
    ticks++;
    deletedAtTick.values().removeIf(then -> ticks - then > REMEMBERED_TICKS);
  }
}
