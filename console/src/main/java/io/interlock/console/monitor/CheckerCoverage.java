package io.interlock.console.monitor;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a checker follows one network's writes: one runs, the bridge gives it the writes,
 * and it gets through them. Thread-safe.
 */
final class CheckerCoverage {
  /** A write and its acknowledgement are on two topics, and are read within this of each other. */
  private static final long REPORT_SLACK_MS = 5000;

  private static final long STALLED_MS = 30_000;

  private static final long SET_ASIDE_MS = 600_000;

  private record JournalMark(long offset, long seenMs) {}

  private long lastWriteMs;
  private long setAsideUntilMs;
  private long unreportedSinceMs = Long.MAX_VALUE;
  private @Nullable JournalMark newest;

  /** An entry that the checker is not yet known to have passed. */
  private @Nullable JournalMark awaited;

  CheckerCoverage(long nowMs) {
    lastWriteMs = nowMs;
  }

  synchronized void onJournalEntry(long offset, boolean isWrite, long nowMs) {
    newest = new JournalMark(offset, nowMs);
    if (awaited == null) {
      awaited = newest;
    }
    if (isWrite) {
      lastWriteMs = nowMs;
      unreportedSinceMs = Long.MAX_VALUE;
    }
  }

  /**
   * An entry of the checker's journal became a dead letter, so its copy of the tables may be wrong.
   */
  synchronized void onSetAside(long timeMs) {
    setAsideUntilMs = Math.max(setAsideUntilMs, timeMs + SET_ASIDE_MS);
  }

  synchronized void onAcknowledgedWrite(long nowMs) {
    if (nowMs - lastWriteMs > REPORT_SLACK_MS) {
      unreportedSinceMs = Math.min(unreportedSinceMs, nowMs);
    }
  }

  /**
   * Why the network is not checked; nothing if it is.
   *
   * @param position the next offset of the checker that has the network's partition, if one has it
   */
  synchronized Optional<String> gap(Optional<Long> position, long nowMs) {
    if (position.isEmpty()) {
      return Optional.of("no checker stage is running");
    } else if (unreportedSinceMs < nowMs - REPORT_SLACK_MS) {
      return Optional.of("the bridge does not give its writes to the checker");
    } else if (nowMs < setAsideUntilMs) {
      return Optional.of("the checker set writes aside");
    }
    if (awaited != null && awaited.offset() < position.get()) {
      awaited = newest == null || newest.offset() < position.get() ? null : newest;
    }
    return awaited != null && nowMs - awaited.seenMs() > STALLED_MS
        ? Optional.of("the checker has fallen behind")
        : Optional.empty();
  }
}
