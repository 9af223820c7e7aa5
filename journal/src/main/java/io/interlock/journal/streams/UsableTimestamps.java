package io.interlock.journal.streams;

import java.nio.ByteBuffer;
import java.util.OptionalLong;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.apache.kafka.streams.processor.api.Record;

/**
 * Gives every record a time that is safe to use. On a topic that was made with Kafka's defaults the
 * producer chooses the timestamp, which may be -1, ancient or in the future. Streams would stop at
 * the first, and a decider would set its deadlines by the others.
 */
final class UsableTimestamps implements TimestampExtractor {
  /** Carries a producer's own timestamp to the processor. It is never written to a topic. */
  private static final String PRODUCER_STAMP = "interlock.producer-stamp";

  /** How far a producer's clock may be off before its timestamp is replaced. */
  private static final long TOLERANCE_MS = 1000;

  @Override
  public long extract(ConsumerRecord<Object, Object> record, long partitionTime) {
    record.headers().remove(PRODUCER_STAMP);
    if (record.timestampType() == TimestampType.LOG_APPEND_TIME) {
      return record.timestamp();
    }
    record
        .headers()
        .add(PRODUCER_STAMP, ByteBuffer.allocate(Long.BYTES).putLong(record.timestamp()).array());
    long nowMs = System.currentTimeMillis();
    return record.timestamp() <= 0 || record.timestamp() > nowMs + TOLERANCE_MS
        ? nowMs
        : record.timestamp();
  }

  static boolean isStampedByProducer(Record<?, ?> record) {
    return record.headers().lastHeader(PRODUCER_STAMP) != null;
  }

  /** The timestamp as the topic holds it. */
  static long stampOf(Record<?, ?> record) {
    Header stamp = record.headers().lastHeader(PRODUCER_STAMP);
    return stamp == null ? record.timestamp() : ByteBuffer.wrap(stamp.value()).getLong();
  }

  /** The time to decide a journal's record at, given that of the one before. */
  static long decisionTimeOf(Record<?, ?> record, OptionalLong previousMs) {
    return isStampedByProducer(record) && record.timestamp() < previousMs.orElse(0) - TOLERANCE_MS
        ? previousMs.orElseThrow()
        : record.timestamp();
  }
}
