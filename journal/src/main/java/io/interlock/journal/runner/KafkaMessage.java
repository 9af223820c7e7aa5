package io.interlock.journal.runner;

import org.jspecify.annotations.Nullable;

/** One Kafka message of a network: a whole record, or a chunk of one. */
public final class KafkaMessage {
  private final KafkaMessagePosition position;
  private final long timeMs;
  private final byte @Nullable [] value;
  private final @Nullable OriginatingDecision origin;
  private final @Nullable OriginalMessagePosition source;

  public KafkaMessage(
      KafkaMessagePosition position,
      long timeMs,
      byte @Nullable [] value,
      @Nullable OriginatingDecision origin,
      @Nullable OriginalMessagePosition source) {
    this.position = position;
    this.timeMs = timeMs;
    this.value = value;
    this.origin = origin;
    this.source = source;
  }

  /** The same message, to be decided at another time than it was stamped with. */
  public KafkaMessage at(long otherTimeMs) {
    return new KafkaMessage(position, otherTimeMs, value, origin, source);
  }

  public KafkaMessagePosition position() {
    return position;
  }

  public long offset() {
    return position.offset();
  }

  public long timeMs() {
    return timeMs;
  }

  public byte @Nullable [] value() {
    return value;
  }

  /** The decision that wrote it, if one did. */
  public @Nullable OriginatingDecision origin() {
    return origin;
  }

  /** Where its producer put it, if it was copied from a public topic. */
  public @Nullable OriginalMessagePosition source() {
    return source;
  }
}
