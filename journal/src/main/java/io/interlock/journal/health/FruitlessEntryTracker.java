package io.interlock.journal.health;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Notices a network for which a stage takes records and decides nothing. Bad input from outside
 * counts neither way, and nor do the runtime's own records, which go on whatever else fails.
 * Thread-safe.
 */
public final class FruitlessEntryTracker {
  private static final int FAILURES_IN_A_ROW = 3;

  /** Copying a public topic again after its offsets were erased should be over by then. */
  private static final long REPEATS_FOR_MS = 60_000;

  private record FailureStreak(int count, String lastReason) {}

  private record RepeatStreak(long sinceMs, long lastMs) {}

  private final Map<String, FailureStreak> failedEntries = new TreeMap<>();
  private final Map<String, FailureStreak> failedWork = new TreeMap<>();
  private final Map<String, RepeatStreak> repeats = new TreeMap<>();

  public synchronized void note(String network, DeciderRunner.ProcessedMessage processed) {
    KafkaMessage message = processed.message();
    switch (processed.outcome()) {
      case FAILED -> fail(failedEntries, network, processed.decision().rejections().get(0));
      case UNREADABLE -> {
        // What another stage wrote is no bad input. It may be of a newer release.
        if (message.origin() != null) {
          fail(failedEntries, network, processed.decision().rejections().get(0));
        }
      }
      case REPEATED ->
          repeats.merge(
              network,
              new RepeatStreak(message.timeMs(), message.timeMs()),
              (old, next) -> new RepeatStreak(old.sinceMs(), next.lastMs()));
      case LAST_REPEATED -> repeats.remove(network);
      case DECIDED -> noteDecided(network, processed);
      case NOTHING_TO_DECIDE -> {}
    }
  }

  private void noteDecided(String network, DeciderRunner.ProcessedMessage processed) {
    SpecificRecord event = processed.event();
    OriginatingDecision origin = processed.message().origin();
    if (processed.message().source() != null) {
      repeats.remove(network);
    }
    if (event instanceof WorkFailed failed) {
      fail(failedWork, network, failed.getReason());
    } else if (!(event instanceof Tick || event instanceof Resumed)
        && processed.decision().rejections().isEmpty()) {
      failedEntries.remove(network);
      if (origin != null && origin.isBackgroundResult()) {
        failedWork.remove(network);
      }
    }
  }

  private static void fail(Map<String, FailureStreak> streaks, String network, String reason) {
    streaks.merge(
        network,
        new FailureStreak(1, reason),
        (old, next) -> new FailureStreak(old.count() + 1, reason));
  }

  /** The network has moved to another instance, or its task starts again. */
  public synchronized void forget(String network) {
    failedEntries.remove(network);
    failedWork.remove(network);
    repeats.remove(network);
  }

  /** Why the stage decides nothing for some network. */
  public synchronized Optional<String> problem() {
    return failing(failedEntries, "records")
        .or(() -> failing(failedWork, "computations"))
        .or(
            () ->
                repeats.entrySet().stream()
                    .filter(
                        streak ->
                            streak.getValue().lastMs() - streak.getValue().sinceMs()
                                >= REPEATS_FOR_MS)
                    .map(
                        streak ->
                            "it has passed over every input of network %s as a repeat for over a minute"
                                .formatted(streak.getKey()))
                    .findFirst());
  }

  private static Optional<String> failing(Map<String, FailureStreak> streaks, String what) {
    return streaks.entrySet().stream()
        .filter(streak -> streak.getValue().count() >= FAILURES_IN_A_ROW)
        .map(
            streak ->
                "the last %d %s of network %s failed: %s"
                    .formatted(
                        streak.getValue().count(),
                        what,
                        streak.getKey(),
                        streak.getValue().lastReason()))
        .findFirst();
  }
}
