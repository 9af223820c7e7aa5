package io.interlock.ingest.relay;

import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Converts collectors' messages into Interlock's public records. Each {@link
 * TransactionalCollectorRelay} gets a new adapter.
 */
interface CollectorAdapter extends AutoCloseable {
  Topic output();

  /** How far back a topic is read the first time; empty for all of it. */
  Optional<Duration> backlog();

  /** The longest that a message may wait for its records to be written. */
  Duration linger();

  /**
   * Reads any other input that the adapter depends on, and returns whether it can take messages.
   */
  default boolean prepare() {
    return true;
  }

  /** Takes a message, or throws {@code BadInputException}. */
  void accept(String topic, byte[] message, long sentMs);

  /** Whether it holds so much that it should be drained before the linger time is up. */
  default boolean isFull() {
    return false;
  }

  /** The records for all messages since the last call. */
  List<? extends SpecificRecord> drain();

  @Override
  default void close() {}
}
