package io.interlock.journal.replay;

import io.interlock.journal.runner.KafkaMessage;

/** A range of a journal, by offset and by time. Every bound is inclusive. */
public record JournalRange(long fromOffset, long toOffset, long fromTimeMs, long toTimeMs) {
  public static final JournalRange ALL = new JournalRange(0, Long.MAX_VALUE, 0, Long.MAX_VALUE);

  boolean startsAfter(KafkaMessage message) {
    return message.offset() < fromOffset || message.timeMs() < fromTimeMs;
  }

  boolean endsBefore(KafkaMessage message) {
    return message.offset() > toOffset || message.timeMs() > toTimeMs;
  }
}
