package io.interlock.ingest.linkstate;

import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.records.ingest.Signal;
import io.interlock.schemas.decider.Decision;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.avro.specific.SpecificRecord;

/**
 * Orders reports of up and down, and damps flaps. Down takes effect at once, and up only after a
 * hold-down with no further down. Each switch, link, port, router and adjacency has its own signal,
 * which is its latest report, so two devices' clocks are never compared. Events of the same time
 * count in the order that they arrive.
 */
final class LinkFlapDamper {
  /**
   * The longest that an event can be delayed behind a newer one. An older timestamp that arrives
   * later than this is taken to come from a clock that was set back.
   */
  private static final long REORDERING_MS = Duration.ofMinutes(10).toMillis();

  private final StoredRowMap<Signal> signals;
  private final SortedSet<String> heldDown = new TreeSet<>();

  LinkFlapDamper(SortedMap<String, SpecificRecord> stored) {
    signals = new StoredRowMap<>("signal", Signal.class, stored);
    signals
        .all()
        .forEach((key, signal) -> signal.getReleaseMs().ifPresent(at -> heldDown.add(key)));
  }

  static String switchKey(String id) {
    return StoredRowMap.key("switch", id);
  }

  static String linkKey(String from, String to) {
    return StoredRowMap.key("link", from, to);
  }

  static String portKey(String id, String port) {
    return StoredRowMap.key("port", id, port);
  }

  /** Whether the signal is up and past its hold-down; empty if nothing was ever reported. */
  Optional<Boolean> usable(String key) {
    return signals.get(key).map(signal -> signal.getUp() && signal.getReleaseMs().isEmpty());
  }

  /** Takes a report, and returns whether the view may have changed. */
  boolean report(String key, Signal incoming, long holdDownMs, Decision decision) {
    Signal last = signals.get(key).orElse(null);
    if (last != null && isStale(incoming, last)) {
      return false;
    }
    Optional<Boolean> before = usable(key);
    Long releaseMs = null;
    if (incoming.getUp() && last != null && holdDownMs > 0) {
      releaseMs =
          last.getReleaseMs().orElse(last.getUp() ? null : incoming.getSeenMs() + holdDownMs);
    }
    if (releaseMs == null) {
      heldDown.remove(key);
    } else {
      heldDown.add(key);
    }
    signals.put(
        key,
        new Signal(incoming.getUp(), incoming.getTimeMs(), incoming.getSeenMs(), releaseMs),
        decision);
    return !before.equals(usable(key));
  }

  /** Ends the hold-downs that are over and returns whether any was; asks to be woken for others. */
  boolean releaseHoldDowns(long nowMs, Decision decision) {
    boolean any = false;
    for (String key : List.copyOf(heldDown)) {
      Signal signal = signals.get(key).orElseThrow();
      long releaseMs = signal.getReleaseMs().orElseThrow();
      if (releaseMs > nowMs) {
        decision.wakeAt(releaseMs);
      } else {
        signals.put(key, new Signal(true, signal.getTimeMs(), signal.getSeenMs(), null), decision);
        heldDown.remove(key);
        any = true;
      }
    }
    return any;
  }

  /** Forgets the signals of things that no longer exist. */
  void retain(Set<String> keys, Decision decision) {
    signals.removeAll(
        signals.all().keySet().stream().filter(key -> !keys.contains(key)).toList(), decision);
    heldDown.retainAll(keys);
  }

  private static boolean isStale(Signal incoming, Signal last) {
    boolean clockWasCorrected = isFromTheFuture(last) && !isFromTheFuture(incoming);
    return incoming.getTimeMs() < last.getTimeMs()
        && incoming.getSeenMs() - last.getSeenMs() < REORDERING_MS
        && !clockWasCorrected;
  }

  private static boolean isFromTheFuture(Signal signal) {
    return signal.getTimeMs() > signal.getSeenMs() + REORDERING_MS;
  }
}
