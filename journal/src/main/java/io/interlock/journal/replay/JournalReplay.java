package io.interlock.journal.replay;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.InMemoryStateStore;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.records.Checkpoint;
import java.util.Optional;

/**
 * The result of running a recorded journal through its decider again. Replay starts from a
 * checkpoint, and writes nothing anywhere.
 *
 * @param records the number of journal messages inside the range
 * @param unreachable the number of messages in the range that precede every remaining checkpoint
 * @param differences the entries whose decision is not the recorded one; 0 unless verified
 * @param runner holds the decider as it stands at the end of the range
 */
public record JournalReplay(
    long records,
    long unreachable,
    long differences,
    Optional<ReplayDifference> first,
    DeciderRunner runner) {

  /** Is told of each message that is replayed inside the range. */
  public interface Observer {
    void onMessage(DeciderRunner.ProcessedMessage processed);

    /** Called before the first message, if there is one. */
    default void begin(DeciderRunner runner) {}
  }

  public static JournalReplay of(
      RecordedStageHistory history, JournalRange range, boolean verify, Observer observer) {
    Optional<Checkpoint> start = ReplayCheckpointFinder.before(history, range);
    DeciderRunner runner =
        new DeciderRunner(
            history.stage(), start.map(InMemoryStateStore::of).orElseGet(InMemoryStateStore::new));
    long unreachable = countBefore(history, range, start);
    JournalReplay nothing = new JournalReplay(0, unreachable, 0, Optional.empty(), runner);
    if (start.isEmpty()) {
      return nothing;
    }
    try (RecordedMessageCursor journal = history.journal(start.get().getOffset())) {
      KafkaMessage message = journal.next();
      while (message != null && range.startsAfter(message) && !range.endsBefore(message)) {
        var unused = runner.accept(message);
        message = journal.next();
      }
      if (message == null) {
        return nothing;
      }
      observer.begin(runner);
      try (ReplayVerifier verifier =
          verify ? new ReplayVerifier(history, start.get(), message) : null) {
        long records = 0;
        for (; message != null && !range.endsBefore(message); message = journal.next()) {
          records++;
          if (verifier != null) {
            verifier.before(message, runner);
          }
          DeciderRunner.ProcessedMessage processed = runner.accept(message);
          if (verifier != null) {
            verifier.after(processed, runner);
          }
          observer.onMessage(processed);
        }
        return verifier == null
            ? new JournalReplay(records, unreachable, 0, Optional.empty(), runner)
            : new JournalReplay(
                records, unreachable, verifier.differences(), verifier.first(), runner);
      }
    }
  }

  private static long countBefore(
      RecordedStageHistory history, JournalRange range, Optional<Checkpoint> start) {
    long startOffset = start.map(Checkpoint::getOffset).orElse(Long.MAX_VALUE);
    long startMs = start.map(Checkpoint::getTimeMs).orElse(Long.MAX_VALUE);
    long count = 0;
    if (startOffset > range.fromOffset()
        && startMs > range.fromTimeMs()
        && start
            .map(oldest -> ReplayCheckpointFinder.followsGap(history, oldest))
            .orElse(history.firstOffset() > 0)) {
      try (RecordedMessageCursor journal =
          history.journal(Math.max(history.firstOffset(), range.fromOffset()))) {
        for (KafkaMessage next = journal.next();
            next != null && next.offset() < startOffset && !range.endsBefore(next);
            next = journal.next()) {
          count += range.startsAfter(next) ? 0 : 1;
        }
      }
    }
    return count;
  }
}
