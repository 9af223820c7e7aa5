package io.interlock.console.monitor;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.records.RoutingTarget;
import io.interlock.records.UpdateReport;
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

/**
 * Reads past records from the topics on demand, so that they need not be kept in memory.
 * Thread-safe.
 */
public final class TopicHistoryReader implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(20);
  private static final Duration READ_TIMEOUT = Duration.ofSeconds(20);

  /** How far the time of a target's record may be from the start of the update that it began. */
  private static final long TARGET_SLACK_MS = 250;

  /** How long before that its first chunk may lie, if it is large and the broker is busy. */
  private static final long FIRST_CHUNK_SLACK_MS = 10_000;

  private final KafkaCluster cluster;
  private @Nullable KafkaConsumer<String, byte[]> consumer;

  public TopicHistoryReader(KafkaCluster cluster) {
    this.cluster = cluster;
  }

  /** Passes the network's records between two times to the reader, until it returns false. */
  public synchronized void scan(
      Topic topic,
      String network,
      long fromMs,
      long toMs,
      Predicate<TimestampedTopicRecord> reader) {
    TopicPartition partition = partition(topic, network);
    OffsetAndTimestamp start =
        consumer().offsetsForTimes(Map.of(partition, Math.max(0, fromMs))).get(partition);
    if (start != null) {
      read(partition, network, start.offset(), toMs, reader);
    }
  }

  /**
   * The target that began a routing update; nothing if it is gone, or came before shadow mode
   * ended.
   */
  public Optional<RoutingTarget> targetOf(String network, UpdateReport report) {
    return targetOf(network, report, TARGET_SLACK_MS)
        .or(() -> targetOf(network, report, FIRST_CHUNK_SLACK_MS));
  }

  private Optional<RoutingTarget> targetOf(String network, UpdateReport report, long earlierMs) {
    return first(
        Topic.UPDATE_JOURNAL,
        network,
        report.getStartedMs() - earlierMs,
        report.getStartedMs() + TARGET_SLACK_MS,
        RoutingTarget.class,
        target -> target.getPlan() == report.getTarget());
  }

  /** The network's first such record between two times. */
  <T> Optional<T> first(
      Topic topic, String network, long fromMs, long toMs, Class<T> type, Predicate<T> wanted) {
    List<T> found = new ArrayList<>();
    scan(
        topic,
        network,
        fromMs,
        toMs,
        seen -> {
          Optional.of(seen.value())
              .filter(type::isInstance)
              .map(type::cast)
              .filter(wanted)
              .ifPresent(found::add);
          return found.isEmpty();
        });
    return found.stream().findFirst();
  }

  /** The network's record at an offset; nothing if it has been removed. */
  synchronized Optional<SpecificRecord> at(Topic topic, String network, long offset) {
    List<TimestampedTopicRecord> first = new ArrayList<>();
    read(partition(topic, network), network, offset, Long.MAX_VALUE, seen -> !first.add(seen));
    return first.stream()
        .filter(seen -> seen.offset() == offset)
        .map(TimestampedTopicRecord::value)
        .findFirst();
  }

  private void read(
      TopicPartition partition,
      String network,
      long from,
      long toMs,
      Predicate<TimestampedTopicRecord> reader) {
    KafkaConsumer<String, byte[]> source = consumer();
    source.assign(List.of(partition));
    long end = Objects.requireNonNull(source.endOffsets(List.of(partition)).get(partition));
    source.seek(partition, from);
    Reassembler reassembler = new Reassembler();
    Instant deadline = Instant.now().plus(READ_TIMEOUT);
    while (source.position(partition) < end) {
      if (Instant.now().isAfter(deadline)) {
        throw new KafkaException(
            "reading " + partition + " took over " + READ_TIMEOUT.toSeconds() + " s");
      }
      for (ConsumerRecord<String, byte[]> message : source.poll(POLL)) {
        boolean wanted = KafkaCluster.networkOf(message.key()).equals(network);
        if (message.timestamp() > toMs
            || (wanted
                && !TimestampedTopicRecord.of(message, reassembler)
                    .map(reader::test)
                    .orElse(true))) {
          return;
        }
      }
    }
  }

  private TopicPartition partition(Topic topic, String network) {
    int partitions = consumer().partitionsFor(topic.topicName()).size();
    return new TopicPartition(topic.topicName(), KafkaCluster.partitionOf(network, partitions));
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
