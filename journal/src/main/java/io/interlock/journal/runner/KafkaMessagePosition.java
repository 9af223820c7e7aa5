package io.interlock.journal.runner;

import io.interlock.records.DeadLetter;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The topic, partition and offset of a Kafka message. */
public record KafkaMessagePosition(String topic, int partition, long offset) {
  private static final int MAX_LETTER_BYTES = 512 << 10;
  private static final int MAX_REASON_CHARS = 4096;

  /**
   * A dead letter for the message at this position, truncated so that it always fits one message.
   */
  public DeadLetter deadLetter(String reason, byte @Nullable [] value) {
    return new DeadLetter(
        topic,
        partition,
        offset,
        reason.substring(0, Math.min(reason.length(), MAX_REASON_CHARS)),
        value == null ? null : ByteBuffer.wrap(value, 0, Math.min(value.length, MAX_LETTER_BYTES)));
  }

  @Override
  public String toString() {
    return topic + ":" + partition + ":" + offset;
  }
}
