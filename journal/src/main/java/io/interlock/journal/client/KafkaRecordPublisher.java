package io.interlock.journal.client;

import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;

/** Writes records of any size, outside any transaction and in the order given. Thread-safe. */
public final class KafkaRecordPublisher implements AutoCloseable {
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  private final Producer<String, byte[]> producer;

  public KafkaRecordPublisher(Producer<String, byte[]> producer) {
    this.producer = producer;
  }

  /** Completes, on the producer's own thread, once the brokers hold the whole record. */
  public CompletableFuture<Void> publish(Topic topic, String network, SpecificRecord record) {
    return publish(topic, network, record, index -> List.of());
  }

  /** The same, with headers for each of the record's messages by its index. */
  public CompletableFuture<Void> publish(
      Topic topic, String network, SpecificRecord record, IntFunction<List<Header>> headers) {
    List<byte[]> values = Chunks.split(record);
    CompletableFuture<?>[] stored = new CompletableFuture<?>[values.size()];
    for (int index = 0; index < stored.length; index++) {
      stored[index] =
          send(
              new ProducerRecord<>(
                  topic.topicName(), null, network, values.get(index), headers.apply(index)));
    }
    return CompletableFuture.allOf(stored);
  }

  private CompletableFuture<?> send(ProducerRecord<String, byte[]> message) {
    CompletableFuture<Object> stored = new CompletableFuture<>();
    var unused =
        producer.send(
            message,
            (metadata, error) -> {
              if (error == null) {
                stored.complete(metadata);
              } else {
                stored.completeExceptionally(error);
              }
            });
    return stored;
  }

  @Override
  public void close() {
    producer.close(CLOSE_TIMEOUT);
  }
}
