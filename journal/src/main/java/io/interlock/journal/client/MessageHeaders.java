package io.interlock.journal.client;

import io.interlock.journal.host.Message;
import io.interlock.journal.host.Origin;
import io.interlock.journal.host.OriginalMessagePosition;
import io.interlock.journal.host.Place;
import java.nio.charset.StandardCharsets;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** The Kafka headers that say where a message came from. */
public final class MessageHeaders {
  private static final String ORIGIN = "interlock.origin";
  private static final String SOURCE = "interlock.source";

  private MessageHeaders() {}

  public static Header origin(Origin origin) {
    return new RecordHeader(ORIGIN, origin.toString().getBytes(StandardCharsets.UTF_8));
  }

  public static Header source(OriginalMessagePosition source) {
    return new RecordHeader(SOURCE, source.toString().getBytes(StandardCharsets.UTF_8));
  }

  public static Message message(ConsumerRecord<?, byte[]> record) {
    Place place = new Place(record.topic(), record.partition(), record.offset());
    return message(place, record.timestamp(), record.value(), record.headers());
  }

  public static Message message(
      Place place, long timeMs, byte @Nullable [] value, Headers headers) {
    String source = text(headers, SOURCE);
    return new Message(
        place,
        timeMs,
        value,
        Origin.parse(text(headers, ORIGIN)),
        source == null ? null : OriginalMessagePosition.parse(source));
  }

  private static @Nullable String text(Headers headers, String name) {
    Header header = headers.lastHeader(name);
    return header == null || header.value() == null
        ? null
        : new String(header.value(), StandardCharsets.UTF_8);
  }
}
