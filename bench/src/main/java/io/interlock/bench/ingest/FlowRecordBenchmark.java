package io.interlock.bench.ingest;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.ingest.relay.CollectorRelayThreads;
import io.interlock.ingest.relay.CollectorTopics;
import io.interlock.ingest.relay.IngestConfig;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.IngestSettings;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.wire.Topic;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Sends flow records through a broker, the relay and the ingest stage, all in this process. A round
 * ends when the stage has decided on the last of them.
 */
final class FlowRecordBenchmark {
  private static final String TOPIC = "flow-messages";
  private static final long WINDOW_MS = 10_000;

  /**
   * Each round is one window of traffic from the past, with room for flows that began before it.
   */
  private static final long FIRST_MS = Instant.parse("2024-03-01T00:00:00Z").toEpochMilli();

  private static final long LEAD_MS = 1000;
  private static final Duration STALLED = Duration.ofMinutes(2);
  private static final Map<String, Object> TRANSACTIONAL =
      Map.of(
          ProducerConfig.TRANSACTIONAL_ID_CONFIG,
          "backlog",
          ProducerConfig.TRANSACTION_TIMEOUT_CONFIG,
          900_000);

  record Round(String name, double recordsPerSecond, double heapMb) {}

  record Result(List<Round> rounds, long records, long journalRecords, double bytesRecovered) {}

  private final int records;
  private final Consumer<String> progress;
  private final SyntheticFlowRecords flows;
  private final IngestConfig plan =
      new IngestConfig(
          IngestSettings.newBuilder()
              .setWindowMs(WINDOW_MS)
              .setGraceMs(2000)
              .setPeakMs(0)
              .setDemandFactor(1)
              .build(),
          new CollectorTopics(List.of(TOPIC), List.of(), List.of(), List.of()),
          FlowRecordAggregator.Options.DEFAULTS);
  private final List<Round> rounds = new ArrayList<>();
  private int batches;
  private boolean hasView;
  private long recordsSeen;
  private long journalRecords;
  private long lastMarkerMs;
  private long lastWindowMs;
  private double bytesMeasured;

  FlowRecordBenchmark(int records, int sites, Consumer<String> progress) {
    this.records = records;
    this.progress = progress;
    this.flows = new SyntheticFlowRecords(sites);
  }

  Result run(Supplier<BenchmarkBroker> brokers) {
    try (BenchmarkBroker broker = brokers.get();
        RunningPipelineStage unused = broker.start(plan.stagePlan());
        KafkaTopicFollower follower =
            new KafkaTopicFollower(
                broker.cluster(), List.of(Topic.INGEST_JOURNAL, Topic.TE_JOURNAL))) {
      CollectorRelayThreads.createMissing(broker.cluster(), List.of(TOPIC));
      measure(broker.cluster(), broker.publisher(), follower);
    }
    return new Result(rounds, recordsSeen, journalRecords, bytesMeasured / flows.bytesSent());
  }

  private void measure(
      KafkaCluster cluster, KafkaRecordPublisher publisher, KafkaTopicFollower follower) {
    publisher.publish(Topic.LINK_STATE, Topic.DEFAULT_NETWORK, flows.inventory()).join();
    await(follower, () -> hasView);
    try (CollectorRelayThreads relays =
            new CollectorRelayThreads(cluster, "bench", Topic.DEFAULT_NETWORK);
        Producer<String, byte[]> plain = producer(cluster, Map.of());
        Producer<String, byte[]> withheld = producer(cluster, TRANSACTIONAL)) {
      produce(plain);
      round(
          "Interlock, from a backlog, starting cold",
          () -> {
            relays.start(plan);
            awaitDecided(publisher, follower);
          });
      round("Plain consumer that parses nothing", () -> consume(cluster));
      // The running relay sees none of a transaction until it commits, and then a whole backlog.
      withheld.initTransactions();
      withheld.beginTransaction();
      round("Producer alone", () -> produce(withheld));
      round(
          "Interlock, from a backlog",
          () -> {
            withheld.commitTransaction();
            awaitDecided(publisher, follower);
          });
      round(
          "Interlock and the producer together",
          () -> {
            produce(plain);
            awaitDecided(publisher, follower);
          });
      await(follower, () -> lastWindowMs == FIRST_MS + (batches - 1) * WINDOW_MS);
    }
  }

  private void round(String name, Runnable work) {
    progress.accept(name + "...");
    long start = System.nanoTime();
    work.run();
    double seconds = (System.nanoTime() - start) / 1e9;
    ManagementFactory.getMemoryMXBean().gc();
    double heapMb = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1e6;
    rounds.add(new Round(name, records / seconds, heapMb));
  }

  private static Producer<String, byte[]> producer(
      KafkaCluster cluster, Map<String, Object> extra) {
    Map<String, Object> settings = new HashMap<>(extra);
    settings.put(ProducerConfig.BATCH_SIZE_CONFIG, 512 << 10);
    settings.put(ProducerConfig.LINGER_MS_CONFIG, 20);
    return new KafkaProducer<>(
        cluster.settings(settings), new StringSerializer(), new ByteArraySerializer());
  }

  private void produce(Producer<String, byte[]> producer) {
    long startMs = FIRST_MS + batches++ * WINDOW_MS + LEAD_MS;
    for (long sent = 1; sent <= records; sent++) {
      byte[] record = flows.next(startMs + sent * (WINDOW_MS - LEAD_MS) / records);
      var unused = producer.send(new ProducerRecord<>(TOPIC, record));
    }
    producer.flush();
  }

  private void consume(KafkaCluster cluster) {
    Map<String, Object> asTheRelay =
        Map.of(
            ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
            5000,
            ConsumerConfig.RECEIVE_BUFFER_CONFIG,
            1 << 20);
    try (var consumer = cluster.consumer(asTheRelay)) {
      consumer.assign(List.of(new TopicPartition(TOPIC, 0)));
      for (long read = 0; read < records; ) {
        int count = consumer.poll(STALLED).count();
        if (count == 0) {
          throw new CommandFailedException("the broker holds only " + read + " of the records");
        }
        read += count;
      }
    }
  }

  /**
   * Waits until the ingest stage has handled every record sent. An empty traffic matrix is
   * published as a marker: it follows the samples in the journal, so its interval comes out only
   * after them.
   */
  private void awaitDecided(KafkaRecordPublisher publisher, KafkaTopicFollower follower) {
    await(follower, () -> recordsSeen == (long) batches * records);
    TrafficMatrix marker = new TrafficMatrix((long) batches, 0, 1, List.of());
    publisher.publish(Topic.TRAFFIC_MATRIX, Topic.DEFAULT_NETWORK, marker).join();
    await(follower, () -> lastMarkerMs == batches);
  }

  private void await(KafkaTopicFollower follower, BooleanSupplier condition) {
    Instant deadline = Instant.now().plus(STALLED);
    while (!condition.getAsBoolean()) {
      for (ReceivedRecord received : follower.poll(Duration.ofMillis(20))) {
        note(received.value());
        deadline = Instant.now().plus(STALLED);
      }
      if (Instant.now().isAfter(deadline)) {
        throw new CommandFailedException("the pipeline stalled after " + recordsSeen + " records");
      }
    }
  }

  private void note(Object record) {
    hasView |= record instanceof NetworkView;
    if (record instanceof TrafficSample sample) {
      recordsSeen += sample.getRecords();
      journalRecords++;
    } else if (record instanceof Interval interval && interval.getTimeMs() < FIRST_MS) {
      lastMarkerMs = interval.getTimeMs();
    } else if (record instanceof Interval interval) {
      lastWindowMs = interval.getTimeMs();
      double mbps = interval.getFlows().stream().mapToDouble(FlowRates::demandMbps).sum();
      bytesMeasured += mbps * WINDOW_MS * 1000 / Byte.SIZE;
    }
  }
}
