package io.interlock.console.monitor;

import io.interlock.journal.client.Cluster;
import io.interlock.schemas.wire.Reassembler;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads stretches of the past from the topics, so that memory need not hold them. Thread-safe. */
public final class Archive implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(20);
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final Cluster cluster;
  private @Nullable KafkaConsumer<String, byte[]> consumer;

  Archive(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Hands over the network's records between two times, for as long as the reader wants more. */
  public synchronized void scan(
      Topic topic, String network, long fromMs, long toMs, Predicate<Sighting> reader) {
    TopicPartition partition = partition(topic, network);
    OffsetAndTimestamp start =
        consumer().offsetsForTimes(Map.of(partition, Math.max(0, fromMs))).get(partition);
    if (start != null) {
      read(partition, network, start.offset(), toMs, reader);
    }
  }

  /** The network's record at an offset; nothing if it has been removed. */
  synchronized Optional<SpecificRecord> at(Topic topic, String network, long offset) {
    List<Sighting> first = new ArrayList<>();
    read(partition(topic, network), network, offset, Long.MAX_VALUE, seen -> !first.add(seen));
    return first.stream().filter(seen -> seen.offset() == offset).map(Sighting::value).findFirst();
  }

  private void read(
      TopicPartition partition, String network, long from, long toMs, Predicate<Sighting> reader) {
    KafkaConsumer<String, byte[]> source = consumer();
    source.assign(List.of(partition));
    long end = Objects.requireNonNull(source.endOffsets(List.of(partition)).get(partition));
    source.seek(partition, from);
    Reassembler reassembler = new Reassembler();
    Instant deadline = Instant.now().plus(PATIENCE);
    while (source.position(partition) < end) {
      if (Instant.now().isAfter(deadline)) {
        throw new KafkaException(
            "reading " + partition + " took over " + PATIENCE.toSeconds() + " s");
      }
      for (ConsumerRecord<String, byte[]> message : source.poll(POLL)) {
        boolean wanted = Cluster.networkOf(message.key()).equals(network);
        if (message.timestamp() > toMs
            || (wanted && !Sighting.of(message, reassembler).map(reader::test).orElse(true))) {
          return;
        }
      }
    }
  }

  private TopicPartition partition(Topic topic, String network) {
    int partitions = consumer().partitionsFor(topic.topicName()).size();
    return new TopicPartition(topic.topicName(), Cluster.partitionOf(network, partitions));
  }

  private KafkaConsumer<String, byte[]> consumer() {
    if (consumer == null) {
      consumer =
          cluster.consumer(
              Map.of(
                  ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10,
                  ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, 5000,
                  ConsumerConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, 5000));
    }
    return consumer;
  }

  @Override
  public synchronized void close() {
    if (consumer != null) {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
  }
}
