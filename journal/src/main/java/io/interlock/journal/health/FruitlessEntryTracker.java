package io.interlock.journal.health;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Notices a network for which a stage takes records of some type and decides none of them. Bad
 * input from outside counts neither way. Thread-safe.
 */
public final class FruitlessEntryTracker {
  private static final int FAILURES_IN_A_ROW = 3;

  /** Copying a public topic again after its offsets were erased should be over by then. */
  private static final long REPEATS_FOR_MS = 60_000;

  private static final String UNREADABLE = "records";
  private static final String COMPUTATIONS = "computations";

  /** What fails, in the plural: records of one type, unreadable ones, or computations. */
  private record FailingKind(String network, String what) {}

  private record FailureStreak(int count, String lastReason) {}

  private record RepeatStreak(long sinceMs, long lastMs) {}

  private final Map<FailingKind, FailureStreak> failures = new LinkedHashMap<>();
  private final Map<String, RepeatStreak> repeats = new TreeMap<>();

  public synchronized void note(String network, DeciderRunner.ProcessedMessage processed) {
    KafkaMessage message = processed.message();
    switch (processed.outcome()) {
      case FAILED -> fail(kindOf(network, processed), processed.decision().rejections().get(0));
      case UNREADABLE -> {
        // What another stage wrote is no bad input. It may be of a newer release.
        if (message.origin() != null) {
          fail(new FailingKind(network, UNREADABLE), processed.decision().rejections().get(0));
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
    boolean accepted = processed.decision().rejections().isEmpty();
    if (accepted) {
      failures.remove(kindOf(network, processed));
    }
    if (event instanceof WorkFailed failed) {
      fail(new FailingKind(network, COMPUTATIONS), failed.getReason());
    } else if (accepted && !(event instanceof Tick || event instanceof Resumed)) {
      failures.remove(new FailingKind(network, UNREADABLE));
      if (origin != null && origin.isBackgroundResult()) {
        failures.remove(new FailingKind(network, COMPUTATIONS));
      }
    }
  }

  private static FailingKind kindOf(String network, DeciderRunner.ProcessedMessage processed) {
    String type = Objects.requireNonNull(processed.event()).getSchema().getName();
    return new FailingKind(network, type + " records");
  }

  private void fail(FailingKind kind, String reason) {
    failures.merge(
        kind,
        new FailureStreak(1, reason),
        (old, next) -> new FailureStreak(old.count() + 1, reason));
  }

  /** The network has moved to another instance, or its task starts again. */
  public synchronized void forget(String network) {
    failures.keySet().removeIf(kind -> kind.network().equals(network));
    repeats.remove(network);
  }

  /** Why the stage decides nothing for some network. */
  public synchronized Optional<String> problem() {
    return failing()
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

  private Optional<String> failing() {
    return failures.entrySet().stream()
        .filter(streak -> streak.getValue().count() >= FAILURES_IN_A_ROW)
        .map(
            streak ->
                "the last %d %s of network %s failed: %s"
                    .formatted(
                        streak.getValue().count(),
                        streak.getKey().what(),
                        streak.getKey().network(),
                        streak.getValue().lastReason()))
        .findFirst();
  }
}
