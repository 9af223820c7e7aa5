package io.interlock.journal.replay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.KafkaMessage;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The committed messages between two offsets of a partition that a filter accepts. */
public final class KafkaPartitionCursor implements RecordedMessageCursor {
  private static final Duration POLL = Duration.ofMillis(20);

  /** Longer than any transaction of Interlock's stays open. */
  private static final Duration STALL_TIMEOUT = Duration.ofSeconds(60);

  private final TopicPartition partition;
  private final long endOffset;
  private final Predicate<ConsumerRecord<String, byte[]>> filter;
  private @Nullable Consumer<String, byte[]> consumer;
  private Iterator<ConsumerRecord<String, byte[]>> polled = Collections.emptyIterator();

  public KafkaPartitionCursor(
      KafkaCluster cluster,
      TopicPartition partition,
      long fromOffset,
      long endOffset,
      Predicate<ConsumerRecord<String, byte[]>> filter) {
    this.partition = partition;
    this.endOffset = endOffset;
    this.filter = filter;
    if (fromOffset < endOffset) {
      consumer =
          cluster.consumer(
              Map.of(
                  ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                  "none",
                  ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG,
                  20));
      consumer.assign(List.of(partition));
      consumer.seek(partition, fromOffset);
    }
  }

  @Override
  public @Nullable KafkaMessage next() {
    ConsumerRecord<String, byte[]> record = nextRecord();
    return record == null ? null : KafkaProvenanceHeaders.message(record);
  }

  /** The next message as Kafka gives it, with its key and all its headers. */
  public @Nullable ConsumerRecord<String, byte[]> nextRecord() {
    while (polled.hasNext() || refill()) {
      ConsumerRecord<String, byte[]> record = polled.next();
      if (record.offset() < endOffset && filter.test(record)) {
        return record;
      }
    }
    return null;
  }

  private boolean refill() {
    Instant deadline = Instant.now().plus(STALL_TIMEOUT);
    while (consumer != null && consumer.position(partition) < endOffset) {
      polled = consumer.poll(POLL).iterator();
      if (polled.hasNext()) {
        return true;
      }
      if (Instant.now().isAfter(deadline)) {
        throw new TimeoutException(
            "%s gives nothing past offset %d; a transaction there may be open"
                .formatted(partition, consumer.position(partition)));
      }
    }
    close();
    return false;
  }

  @Override
  public void close() {
    if (consumer != null) {
      consumer.close(CloseOptions.timeout(Duration.ofSeconds(1)));
      consumer = null;
    }
  }
}
