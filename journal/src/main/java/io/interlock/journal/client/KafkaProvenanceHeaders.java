package io.interlock.journal.client;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginalMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import java.nio.charset.StandardCharsets;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** The Kafka headers that say where a message came from. */
public final class KafkaProvenanceHeaders {
  private static final String ORIGIN = "interlock.origin";
  private static final String SOURCE = "interlock.source";

  private KafkaProvenanceHeaders() {}

  public static Header origin(OriginatingDecision origin) {
    return new RecordHeader(ORIGIN, origin.toString().getBytes(StandardCharsets.UTF_8));
  }

  public static Header source(OriginalMessagePosition source) {
    return new RecordHeader(SOURCE, source.toString().getBytes(StandardCharsets.UTF_8));
  }

  public static KafkaMessage message(ConsumerRecord<?, byte[]> record) {
    KafkaMessagePosition position =
        new KafkaMessagePosition(record.topic(), record.partition(), record.offset());
    return message(position, record.timestamp(), record.value(), record.headers());
  }

  public static KafkaMessage message(
      KafkaMessagePosition position, long timeMs, byte @Nullable [] value, Headers headers) {
    String source = text(headers, SOURCE);
    return new KafkaMessage(
        position,
        timeMs,
        value,
        OriginatingDecision.parse(text(headers, ORIGIN)),
        source == null ? null : OriginalMessagePosition.parse(source));
  }

  private static @Nullable String text(Headers headers, String name) {
    Header header = headers.lastHeader(name);
    return header == null || header.value() == null
        ? null
        : new String(header.value(), StandardCharsets.UTF_8);
  }
}
