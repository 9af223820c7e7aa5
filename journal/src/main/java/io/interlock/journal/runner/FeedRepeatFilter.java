package io.interlock.journal.runner;

import io.interlock.records.FeedPosition;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Remembers how far each public topic has been read for one network, and recognizes a message that
 * was copied into the journal twice, as happens when the copier's offsets are lost. A topic that
 * was deleted and created again also repeats offsets. Its later timestamps tell it apart, or its id
 * if producers choose the timestamps.
 */
final class FeedRepeatFilter {
  static final String ROWS = "~feed/";

  private final DeciderStateStore rows;
  private final Map<String, FeedPosition> positions = new HashMap<>();

  FeedRepeatFilter(DeciderStateStore rows, Map<String, SpecificRecord> stored) {
    this.rows = rows;
    stored.forEach(
        (key, row) -> {
          if (key.startsWith(ROWS)) {
            positions.put(key, (FeedPosition) row);
          }
        });
  }

  /** Says what kind of repeat the message is, or else records it as read. */
  Optional<MessageOutcome> check(OriginalMessagePosition source, long copiedMs) {
    KafkaMessagePosition position = source.position();
    String byName = ROWS + position.topic() + ":" + position.partition();
    boolean hasId = !source.topicId().isEmpty();
    String key = hasId ? byName + ":" + source.topicId() : byName;
    FeedPosition last = positions.getOrDefault(key, positions.get(byName));
    boolean goesByOffset = hasId && positions.containsKey(key);
    if (last != null
        && position.offset() <= last.getOffset()
        && (goesByOffset || source.timeMs() <= last.getTimeMs())) {
      return Optional.of(
          position.offset() == last.getOffset()
              ? MessageOutcome.LAST_REPEATED
              : MessageOutcome.REPEATED);
    }
    if (hasId && positions.remove(byName) != null) {
      rows.remove(byName);
    }
    // No record is written after its copy. Believing such a time would hide all that follow.
    long timeMs =
        source.timeMs() - copiedMs > DeciderRunner.MAX_CLOCK_SKEW_MS ? 0 : source.timeMs();
    FeedPosition read = new FeedPosition(position.offset(), timeMs);
    positions.put(key, read);
    rows.put(key, read);
    return Optional.empty();
  }
}
