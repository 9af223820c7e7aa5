package io.interlock.journal.replay;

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
   * @throws BadInputException if retention has removed the whole range
   */
  static Optional<Checkpoint> before(RecordedStageHistory history, JournalRange range) {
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
    Reassembler reassembler = new Reassembler();
    Optional<SpecificRecord> whole = Optional.empty();
    for (KafkaMessage message : chosen) {
      whole = reassembler.accept(Codec.decode(message.value()));
    }
    Optional<Checkpoint> start = whole.map(Checkpoint.class::cast);
    if (start.isPresent() && history.firstOffset() > 0) {
      requireReplayable(history, range, start.get());
    }
    return start;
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
