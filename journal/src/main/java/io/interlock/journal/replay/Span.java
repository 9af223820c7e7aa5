package io.interlock.journal.replay;

import io.interlock.journal.host.Message;

/** A range of a journal, by offset and by time. Every bound is inclusive. */
public record Span(long fromOffset, long toOffset, long fromTimeMs, long toTimeMs) {
  public static final Span ALL = new Span(0, Long.MAX_VALUE, 0, Long.MAX_VALUE);

  boolean startsAfter(Message message) {
    return message.offset() < fromOffset || message.timeMs() < fromTimeMs;
  }

  boolean endsBefore(Message message) {
    return message.offset() > toOffset || message.timeMs() > toTimeMs;
  }
}
