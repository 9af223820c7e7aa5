package io.interlock.journal.replay;

import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.records.Checkpoint;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import io.interlock.schemas.wire.Topic;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/** Finds the checkpoint that a replay starts from. */
final class ReplayCheckpointFinder {
  private ReplayCheckpointFinder() {}

  /**
   * The last checkpoint at or before the start of the range, or else the oldest from which the
   * journal is still complete. There is none if the network has been silent for longer than the
   * retention.
   *
   * @throws BadInputException if retention has removed the whole range, or the journal is not the
   *     one that was decided
   */
  static Optional<Checkpoint> before(RecordedStageHistory history, JournalRange range) {
    Optional<Checkpoint> start = find(history, range);
    if (start.isPresent() && !history.holdsJournalFrom(start.get())) {
      throw new BadInputException(
          "%s no longer holds what the %s stage decided for %s: it was replaced, or has lost records. Start the stage, which recovers, or choose another --journal"
              .formatted(
                  history.stage().journal().topicName(),
                  history.stage().name(),
                  history.network()));
    }
    if (start.isPresent() && followsGap(history, start.get())) {
      requireReplayable(history, range, start.get());
    }
    return start;
  }

  static Optional<Checkpoint> last(RecordedStageHistory history) {
    return find(history, new JournalRange(Long.MAX_VALUE, Long.MAX_VALUE, 0, Long.MAX_VALUE));
  }

  private static Optional<Checkpoint> find(RecordedStageHistory history, JournalRange range) {
    List<KafkaMessage> chosen = new ArrayList<>();
    long chosenOffset = -1;
    try (RecordedMessageCursor cursor = history.outputs(Topic.CHECKPOINTS, 0)) {
      for (KafkaMessage message = cursor.next(); message != null; message = cursor.next()) {
        long offset = Objects.requireNonNull(message.origin()).offset();
        if (offset != chosenOffset) {
          if (offset < history.firstOffset() || message.origin().index() != 0) {
            continue;
          }
          if (!chosen.isEmpty()
              && offset > range.fromOffset()
              && message.timeMs() > range.fromTimeMs()) {
            break;
          }
          chosen.clear();
          chosenOffset = offset;
        }
        chosen.add(message);
      }
    }
    return join(chosen);
  }

  /** The checkpoint that these messages carry, if they are all of it. */
  static Optional<Checkpoint> join(List<KafkaMessage> messages) {
    Reassembler reassembler = new Reassembler();
    Optional<SpecificRecord> whole = Optional.empty();
    for (KafkaMessage message : messages) {
      whole = reassembler.accept(Codec.decode(message.value()));
    }
    return whole.filter(Checkpoint.class::isInstance).map(Checkpoint.class::cast);
  }

  /** Whether there may be entries before the oldest checkpoint that can be used. */
  static boolean followsGap(RecordedStageHistory history, Checkpoint start) {
    return history.firstOffset() > 0 || DeciderRunner.followsRecovery(start);
  }

  private static void requireReplayable(
      RecordedStageHistory history, JournalRange range, Checkpoint oldest) {
    if (oldest.getOffset() > range.toOffset() || oldest.getTimeMs() > range.toTimeMs()) {
      throw new BadInputException(
          "the %s journal of %s can be replayed from offset %d on (%s); what lay before has gone"
              .formatted(
                  history.stage().name(),
                  history.network(),
                  oldest.getOffset(),
                  Instant.ofEpochMilli(oldest.getTimeMs())));
    }
  }
}
