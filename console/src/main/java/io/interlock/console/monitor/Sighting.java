package io.interlock.console.monitor;

import io.interlock.journal.client.MessageHeaders;
import io.interlock.journal.host.Origin;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * A whole record that was read from a topic.
 *
 * @param offset that of its last message
 * @param timeMs when the broker stored it
 * @param origin the decision that wrote it, if one did
 */
public record Sighting(long offset, long timeMs, @Nullable Origin origin, SpecificRecord value) {
  /** The record that a message is or completes. What is unreadable gives nothing. */
  static Optional<Sighting> of(ConsumerRecord<String, byte[]> message, Reassembler reassembler) {
    Origin origin = MessageHeaders.message(message).origin();
    try {
      return reassembler
          .accept(Codec.decode(message.value()))
          .map(value -> new Sighting(message.offset(), message.timestamp(), origin, value));
    } catch (BadInputException unreadable) {
      // The stage that it was meant for makes a dead letter of it.
      return Optional.empty();
    }
  }
}
