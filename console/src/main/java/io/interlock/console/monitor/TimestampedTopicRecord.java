package io.interlock.console.monitor;

import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Inspection;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * A whole record that was read from a topic, with its offset and timestamp.
 *
 * @param offset the offset of its last chunk
 * @param timeMs when the broker stored it
 * @param origin the decision that wrote it, if one did
 */
public record TimestampedTopicRecord(
    long offset, long timeMs, @Nullable OriginatingDecision origin, SpecificRecord value) {
  /**
   * The record that a message holds, or completes as its last chunk. Empty if chunks are missing or
   * the message is unreadable, and for a large inspection, which no reader here needs.
   */
  static Optional<TimestampedTopicRecord> of(
      ConsumerRecord<String, byte[]> message, Reassembler reassembler) {
    OriginatingDecision origin = KafkaProvenanceHeaders.message(message).origin();
    try {
      return Optional.of(Codec.decode(message.value()))
          .filter(value -> !Chunks.begins(value, Inspection.getClassSchema()))
          .flatMap(reassembler::accept)
          .map(
              value ->
                  new TimestampedTopicRecord(message.offset(), message.timestamp(), origin, value));
    } catch (BadInputException unreadable) {
      // The stage that it was meant for makes a dead letter of it.
      return Optional.empty();
    }
  }
}
