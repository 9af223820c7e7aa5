package io.interlock.ingest.relay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Consumes collector topics and produces the adapter's records, in transactions that also commit
 * the consumed offsets. After any error the relay and its adapter are discarded, and new ones read
 * the uncommitted messages again.
 *
 * <p>This is not a Streams topology, because Streams may commit between any two records, so the
 * sums would have to be written to a store for each record.
 */
final class TransactionalCollectorRelay implements ConsumerRebalanceListener, AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final int FAILURE_TIMEOUT_MS = 6000;

  private final String network;
  private final CollectorAdapter adapter;
  private final Consumer<String, byte[]> consumer;
  private final Producer<String, byte[]> producer;
  private final Map<TopicPartition, OffsetAndMetadata> uncommittedOffsets = new HashMap<>();
  private final List<SpecificRecord> deadLetters = new ArrayList<>();
  private long dueNanos;

  TransactionalCollectorRelay(
      KafkaCluster cluster,
      String group,
      String instance,
      String network,
      CollectorAdapter adapter) {
    this.network = network;
    this.adapter = adapter;
    Map<String, Object> consumerSettings = new HashMap<>();
    consumerSettings.put(ConsumerConfig.GROUP_ID_CONFIG, group);
    consumerSettings.put(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG, instance);
    consumerSettings.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, FAILURE_TIMEOUT_MS);
    consumerSettings.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 1000);
    consumerSettings.put(ConsumerConfig.METADATA_MAX_AGE_CONFIG, 10_000);
    consumerSettings.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 5000);
    consumerSettings.put(ConsumerConfig.RECEIVE_BUFFER_CONFIG, 1 << 20);
    consumer = cluster.consumer(consumerSettings);
    Map<String, Object> producerSettings =
        Map.of(
            ProducerConfig.TRANSACTIONAL_ID_CONFIG,
            group + "." + instance,
            ProducerConfig.TRANSACTION_TIMEOUT_CONFIG,
            FAILURE_TIMEOUT_MS);
    producer =
        new KafkaProducer<>(
            cluster.settings(producerSettings), new StringSerializer(), new ByteArraySerializer());
  }

  void run(List<String> topics, BooleanSupplier shouldStop) {
    producer.initTransactions();
    consumer.subscribe(topics, this);
    while (!shouldStop.getAsBoolean()) {
      if (adapter.prepare()) {
        convert(consumer.poll(POLL));
      }
      if (System.nanoTime() - dueNanos >= 0 || adapter.isFull() || !deadLetters.isEmpty()) {
        commit();
      }
    }
  }

  private void convert(ConsumerRecords<String, byte[]> messages) {
    if (uncommittedOffsets.isEmpty()) {
      dueNanos = System.nanoTime() + adapter.linger().toNanos();
    }
    for (ConsumerRecord<String, byte[]> message : messages) {
      try {
        if (message.value() == null || message.value().length == 0) {
          throw new BadInputException("the record has no value");
        }
        adapter.accept(message.topic(), message.value(), sentMs(message));
      } catch (RuntimeException | StackOverflowError e) {
        // An adapter only parses here, so the same message would fail again at every start.
        String reason =
            e instanceof BadInputException bad
                ? bad.reason()
                : "reading it failed: " + e.getClass().getName();
        KafkaMessagePosition position =
            new KafkaMessagePosition(message.topic(), message.partition(), message.offset());
        deadLetters.add(position.deadLetter(reason, message.value()));
      }
    }
    uncommittedOffsets.putAll(messages.nextOffsets());
  }

  /** An event dated in the future would outrank every true one that follows it. */
  private static long sentMs(ConsumerRecord<?, ?> message) {
    long nowMs = System.currentTimeMillis();
    return message.timestamp() > 0 ? Math.min(message.timestamp(), nowMs) : nowMs;
  }

  private void commit() {
    if (uncommittedOffsets.isEmpty()) {
      return;
    }
    producer.beginTransaction();
    adapter.drain().forEach(record -> send(adapter.output(), record));
    deadLetters.forEach(letter -> send(Topic.DEAD_LETTERS, letter));
    producer.sendOffsetsToTransaction(uncommittedOffsets, consumer.groupMetadata());
    producer.commitTransaction();
    deadLetters.clear();
    uncommittedOffsets.clear();
  }

  private void send(Topic topic, SpecificRecord record) {
    for (byte[] value : Chunks.split(record)) {
      // A send that fails makes the commit fail.
      var unused = producer.send(new ProducerRecord<>(topic.topicName(), network, value));
    }
  }

  @Override
  public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
    commit();
  }

  @Override
  public void onPartitionsLost(Collection<TopicPartition> partitions) {
    if (!uncommittedOffsets.isEmpty()) {
      throw new KafkaException("another instance has taken over " + partitions);
    }
  }

  @Override
  public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
    adapter.backlog().ifPresent(age -> skipOlderThan(age, Set.copyOf(partitions)));
  }

  /**
   * Chooses where to begin on the partitions that were never read. Kafka's own reset by age waits
   * for a record with a recent timestamp, which never comes from a producer that sends none.
   */
  private void skipOlderThan(Duration age, Set<TopicPartition> partitions) {
    Map<TopicPartition, OffsetAndMetadata> committed = consumer.committed(partitions);
    Map<TopicPartition, Long> since = new HashMap<>();
    partitions.stream()
        .filter(partition -> committed.get(partition) == null)
        .forEach(partition -> since.put(partition, System.currentTimeMillis() - age.toMillis()));
    Map<TopicPartition, Long> ends = consumer.endOffsets(since.keySet());
    Map<TopicPartition, OffsetAndTimestamp> recent = consumer.offsetsForTimes(since);
    ends.forEach(
        (partition, end) -> {
          OffsetAndTimestamp first = recent.get(partition);
          consumer.seek(partition, first == null ? end : first.offset());
        });
  }

  @Override
  public void close() {
    uncommittedOffsets.clear();
    try {
      producer.close(Duration.ZERO);
    } finally {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
  }
}
