package io.interlock.journal.client;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginalMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** The Kafka headers that say where a message came from. */
public final class KafkaProvenanceHeaders {
  private static final String ORIGIN = "interlock.origin";
  private static final String SOURCE = "interlock.source";

  private static final String GENERATION = "interlock.generation";
  private static final String RESENT = "interlock.resent";

  private KafkaProvenanceHeaders() {}

  /** Marks what a stage writes after it has recovered from a damaged journal. */
  public static Header generation(long beganMs) {
    return new RecordHeader(GENERATION, Long.toString(beganMs).getBytes(StandardCharsets.UTF_8));
  }

  /** Names the generation of the journal that a message's origin lies in; empty for the first. */
  public static String generationOf(Headers headers) {
    return Objects.toString(text(headers, GENERATION), "");
  }

  /** Marks a record that is sent again, with the origin that it had the first time. */
  public static Header resent(String firstOrigin) {
    return new RecordHeader(RESENT, firstOrigin.getBytes(StandardCharsets.UTF_8));
  }

  /** The decision that made a message's record, even if this is a later copy. */
  public static @Nullable OriginatingDecision firstOrigin(Headers headers) {
    String resent = text(headers, RESENT);
    return OriginatingDecision.parse(resent == null ? text(headers, ORIGIN) : resent);
  }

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
