package io.interlock.journal.replay;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.DeciderStateStore;
import io.interlock.journal.runner.InMemoryStateStore;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.records.Checkpoint;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.util.Objects;
import java.util.SortedMap;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/** Makes a decider's rows again from its last checkpoint and the journal since. */
public final class DeciderStateRebuilder {
  private DeciderStateRebuilder() {}

  /** The offset after the last entry that is known to be decided, because it wrote something. */
  public static long endOfOutputs(RecordedStageHistory history) {
    Checkpoint start = lastCheckpoint(history);
    long end = start.getOffset() + 1;
    for (Topic topic : Topic.values()) {
      if (RecordingExporter.holdsDecisions(topic)) {
        try (RecordedMessageCursor outputs = history.outputs(topic, start.getTimeMs())) {
          for (KafkaMessage next = outputs.next(); next != null; next = outputs.next()) {
            end = Math.max(end, Objects.requireNonNull(next.origin()).offset() + 1);
          }
        }
      }
    }
    return end;
  }

  /**
   * The rows as they stood at the end of the history. Each decision is held against the recorded
   * one, since other stages have acted on that.
   *
   * @param observers given the rows, makes what is told of each entry, and may store rows too
   * @throws BadInputException with the reason, if the rows cannot be had
   */
  public static SortedMap<String, SpecificRecord> rebuild(
      RecordedStageHistory history, Function<DeciderStateStore, JournalReplay.Observer> observers) {
    Checkpoint start = lastCheckpoint(history);
    InMemoryStateStore rows = InMemoryStateStore.of(start);
    DeciderRunner runner = new DeciderRunner(history.stage(), rows);
    JournalReplay.Observer observer = observers.apply(rows);
    try (RecordedMessageCursor journal = history.journal(start.getOffset())) {
      KafkaMessage message = Objects.requireNonNull(journal.next());
      try (ReplayVerifier verifier = new ReplayVerifier(history, start, message)) {
        for (; message != null && verifier.first().isEmpty(); message = journal.next()) {
          verifier.before(message, runner);
          DeciderRunner.ProcessedMessage processed = runner.accept(message);
          verifier.checkOutputs(processed, runner);
          observer.onMessage(processed);
        }
        if (verifier.first().isPresent()) {
          ReplayDifference difference = verifier.first().get();
          throw new BadInputException(
              "offset %d of its journal is now decided otherwise than release %s recorded"
                  .formatted(difference.offset(), difference.recordedBy()));
        }
      }
    }
    return rows.load();
  }

  private static Checkpoint lastCheckpoint(RecordedStageHistory history) {
    return ReplayCheckpointFinder.last(history)
        .filter(history::holdsJournalFrom)
        .orElseThrow(
            () ->
                new BadInputException(
                    "%s is not whole since the last checkpoint of network %s"
                        .formatted(history.stage().journal().topicName(), history.network())));
  }
}
