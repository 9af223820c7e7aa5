package io.interlock.console.monitor;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.journal.streams.StateStoreReplica;
import io.interlock.policy.PolicyStage;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.DeadLetter;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.OutsideHarm;
import io.interlock.records.TableChange;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.NetworkName;
import io.interlock.schemas.wire.Reassembler;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows the topics of a deployment on a thread of its own. It joins no group and writes nothing,
 * so any number may run, wherever the stages do.
 */
public final class DeploymentMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DeploymentMonitor.class);
  private static final int MAX_DEAD_LETTERS = 500;
  private static final int MAX_REASON_CHARS = 2000;
  private static final Duration POLL = Duration.ofMillis(200);
  private static final long REVIEW_EVERY_MS = 2000;

  /**
   * Batches fetches, so that brokers answer a few times a second and not after every commit of the
   * pipeline.
   */
  private static final Map<String, Object> BATCHED_FETCHES =
      Map.of(
          ConsumerConfig.FETCH_MIN_BYTES_CONFIG,
          512 << 10,
          ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG,
          150,
          ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
          8 << 20,
          ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
          20_000);

  private static final List<Topic> FROM_THEIR_START =
      List.of(Topic.NETWORKS, Topic.REPORTS, Topic.DEAD_LETTERS);

  /** One of these that a deployment lacks has no partitions, and so is not followed. */
  private static final List<Topic> FROM_NOW_ON =
      List.of(
          Topic.TE_JOURNAL,
          Topic.UPDATE_JOURNAL,
          Topic.CHECKER_JOURNAL,
          Topic.COMMANDS,
          Topic.PROGRESS,
          Topic.PORT_STATISTICS);

  /** A dead letter, without its value. */
  public record DeadLetterSummary(
      long timeMs, String network, String topic, int partition, long offset, String reason) {}

  private record TopicAndNetwork(String topic, String network) {}

  private final long startedMs = System.currentTimeMillis();
  private final KafkaConsumer<String, byte[]> consumer;
  private final MetricsEventListener metrics;
  private final String schedulerName;
  private final MonitoredNetwork.Sources sources;
  private final Map<String, StateStoreReplica> stores;
  private final SortedMap<String, MonitoredNetwork> networks = new ConcurrentSkipListMap<>();
  private final Map<String, LatencyMetricsTracker> latencyTrackers = new HashMap<>();
  private final Map<TopicAndNetwork, Reassembler> reassemblers = new HashMap<>();
  private final RecentItemsBuffer<DeadLetterSummary> deadLetters =
      new RecentItemsBuffer<>(MAX_DEAD_LETTERS);
  private final Map<String, CompletableFuture<ControlResult>> awaited = new ConcurrentHashMap<>();
  private final List<ControlResult> answers = new ArrayList<>();
  private final Thread thread = new Thread(this::run, "monitor");
  private final Thread reviewer = new Thread(this::reviewMeasurements, "monitor-review");
  private volatile boolean caughtUp;

  public DeploymentMonitor(
      KafkaCluster cluster,
      PipelineStage planner,
      PipelineStage scheduler,
      MetricsEventListener metrics) {
    this.metrics = metrics;
    consumer = cluster.consumer(BATCHED_FETCHES);
    schedulerName = scheduler.name();
    sources =
        new MonitoredNetwork.Sources(
            new TopicHistoryReader(cluster),
            new StateStoreReplica(),
            new StateStoreReplica(),
            new StateStoreReplica(),
            new CheckerGroupProbe(cluster));
    stores =
        Map.of(
            RunningPipelineStage.changelogOf(planner),
            sources.plannerStore(),
            RunningPipelineStage.changelogOf(scheduler),
            sources.schedulerStore(),
            RunningPipelineStage.changelogOf(PolicyStage.STAGE),
            sources.policyStore());
    thread.setDaemon(true);
    thread.start();
    reviewer.setDaemon(true);
    reviewer.start();
  }

  /** Whether it has read the history, and is still following. */
  public boolean isCaughtUp() {
    return caughtUp;
  }

  /** The networks that have a topology, by name. */
  public SortedMap<String, MonitoredNetwork> networks() {
    return Collections.unmodifiableSortedMap(networks);
  }

  /** Oldest first. */
  public List<DeadLetterSummary> deadLetters() {
    return deadLetters.list();
  }

  /**
   * The future result of a command. Call this before the command is sent. Cancel the future to stop
   * waiting.
   */
  public CompletableFuture<ControlResult> resultOf(Control control) {
    CompletableFuture<ControlResult> result = new CompletableFuture<>();
    awaited.put(control.getId(), result);
    var unused = result.whenComplete((value, error) -> awaited.remove(control.getId()));
    return result;
  }

  private void run() {
    try (consumer) {
      // Network views are read first, since a record is ignored until its network is known.
      List<TopicPartition> views = partitionsOf(List.of(Topic.NETWORKS.topicName()));
      List<TopicPartition> history = partitionsOf(names(FROM_THEIR_START));
      history.addAll(partitionsOf(stores.keySet()));
      List<TopicPartition> all = partitionsOf(names(FROM_NOW_ON));
      Map<TopicPartition, Long> starts = consumer.endOffsets(all);
      catchUp(views);
      catchUp(history);
      all.addAll(history);
      consumer.assign(all);
      starts.forEach(consumer::seek);
      caughtUp = true;
      while (caughtUp) {
        poll();
      }
    } catch (WakeupException closing) {
      LOG.debug("The monitor stops");
    } catch (RuntimeException e) {
      LOG.error("The console no longer follows the topics", e);
    } finally {
      caughtUp = false;
    }
  }

  /** Has a thread of its own, since a review may have to restore a scheduler from its rows. */
  private void reviewMeasurements() {
    try {
      while (thread.isAlive()) {
        thread.join(REVIEW_EVERY_MS);
        networks.values().stream().filter(network -> caughtUp).forEach(DeploymentMonitor::review);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void review(MonitoredNetwork network) {
    try {
      network.reviewMeasurements();
    } catch (RuntimeException e) {
      LOG.warn("The console could not review the port counters of {}", network.name(), e);
    }
  }

  private void catchUp(List<TopicPartition> partitions) {
    consumer.assign(partitions);
    Map<TopicPartition, Long> ends = new HashMap<>(consumer.endOffsets(partitions));
    ends.values().removeIf(end -> end == 0);
    while (!ends.isEmpty()) {
      poll();
      ends.entrySet().removeIf(end -> consumer.position(end.getKey()) >= end.getValue());
    }
  }

  private void poll() {
    // A command's result is delivered one poll late, so that the rows that it changed have been
    // read by then.
    List<ControlResult> due = List.copyOf(answers);
    answers.clear();
    ConsumerRecords<String, byte[]> polled = consumer.poll(POLL);
    polled
        .records(Topic.NETWORKS.topicName())
        .forEach(view -> handleOrSkip(this::handleView, view));
    polled.forEach(message -> handleOrSkip(this::handleMessage, message));
    for (TopicPartition partition : consumer.assignment()) {
      StateStoreReplica store = stores.get(partition.topic());
      if (store != null && consumer.currentLag(partition).orElse(1) == 0) {
        store.commit(partition.partition());
      }
    }
    for (ControlResult result : due) {
      Optional.ofNullable(awaited.get(result.getControl().getId()))
          .ifPresent(waiter -> waiter.complete(result));
    }
  }

  /**
   * Logs and skips a record that cannot be handled. Anyone can write to a topic, and one bad record
   * must not stop the console.
   */
  private static void handleOrSkip(
      Consumer<ConsumerRecord<String, byte[]>> handler, ConsumerRecord<String, byte[]> message) {
    try {
      handler.accept(message);
    } catch (RuntimeException e) {
      LOG.warn("The console passed over {} offset {}", message.topic(), message.offset(), e);
    }
  }

  private void handleView(ConsumerRecord<String, byte[]> message) {
    String name = KafkaCluster.networkOf(message.key());
    TimestampedTopicRecord seen =
        TimestampedTopicRecord.of(message, new Reassembler()).orElse(null);
    if (seen != null && seen.value() instanceof NetworkView && NetworkName.isValid(name)) {
      MonitoredNetwork network = networks.getOrDefault(name, new MonitoredNetwork(name, sources));
      network.apply(seen);
      if (networks.put(name, network) == null) {
        latencyTrackers.put(name, new LatencyMetricsTracker(name, metrics));
        metrics.onNetworkFound(name);
      }
    }
  }

  private void handleMessage(ConsumerRecord<String, byte[]> message) {
    String name = KafkaCluster.networkOf(message.key());
    StateStoreReplica store = stores.get(message.topic());
    MonitoredNetwork network = networks.get(name);
    if (store != null) {
      store.add(message);
    } else if (isOn(Topic.DEAD_LETTERS, message)) {
      TimestampedTopicRecord.of(message, new Reassembler())
          .ifPresent(seen -> addDeadLetter(name, seen));
    } else if (network != null && isOn(Topic.CHECKER_JOURNAL, message)) {
      boolean isWrite = Codec.holds(message.value(), TableChange.getClassSchema());
      network.coverage().onJournalEntry(message.offset(), isWrite, System.currentTimeMillis());
    } else if (network != null && isWorthDecoding(name, message)) {
      Reassembler reassembler =
          reassemblers.computeIfAbsent(
              new TopicAndNetwork(message.topic(), name), key -> new Reassembler());
      TimestampedTopicRecord.of(message, reassembler)
          .ifPresent(seen -> handleRecord(network, seen));
    }
  }

  /**
   * Most bytes in the journals are plans and matrices. They are skipped here, and read from the
   * topics when a request needs them.
   */
  private boolean isWorthDecoding(String network, ConsumerRecord<String, byte[]> message) {
    if (isOn(Topic.TE_JOURNAL, message)) {
      KafkaMessage entry = KafkaProvenanceHeaders.message(message);
      latencyTracker(network).onPlannerEntry(entry);
      OriginatingDecision origin = entry.origin();
      return origin != null && origin.stage().equals(schedulerName);
    }
    return isOn(Topic.UPDATE_JOURNAL, message)
        ? Codec.holds(message.value(), Acknowledgement.getClassSchema())
        : !isOn(Topic.NETWORKS, message);
  }

  private void handleRecord(MonitoredNetwork network, TimestampedTopicRecord seen) {
    network.apply(seen);
    if (seen.value() instanceof ControlResult result) {
      answers.add(result);
    } else if (seen.value() instanceof Operation operation) {
      latencyTracker(network.name()).on(operation, seen.timeMs());
    } else if (seen.value() instanceof Acknowledgement ack) {
      latencyTracker(network.name()).on(ack, seen.timeMs());
    } else if (seen.value() instanceof UpdateReport report && isNew(seen)) {
      metrics.onUpdateEnded(network.name(), report);
    } else if (seen.value() instanceof Violation violation && isNew(seen)) {
      metrics.onViolation(network.name(), violation);
    } else if (seen.value() instanceof OutsideHarm && isNew(seen)) {
      metrics.onOutsideHarm(network.name());
    }
  }

  private void addDeadLetter(String network, TimestampedTopicRecord seen) {
    if (seen.value() instanceof DeadLetter letter) {
      deadLetters.add(
          new DeadLetterSummary(
              seen.timeMs(),
              shortened(network),
              letter.getTopic(),
              letter.getPartition(),
              letter.getOffset(),
              shortened(letter.getReason())));
      MonitoredNetwork watched = networks.get(network);
      if (watched != null && letter.getTopic().equals(Topic.CHECKER_JOURNAL.topicName())) {
        watched.coverage().onSetAside(seen.timeMs());
      }
      if (isNew(seen)) {
        metrics.onDeadLetter(networks.containsKey(network) ? network : "");
      }
    }
  }

  private boolean isNew(TimestampedTopicRecord seen) {
    return caughtUp || seen.timeMs() >= startedMs;
  }

  private LatencyMetricsTracker latencyTracker(String network) {
    return Objects.requireNonNull(latencyTrackers.get(network));
  }

  private List<TopicPartition> partitionsOf(Collection<String> topics) {
    return topics.stream()
        .flatMap(topic -> consumer.partitionsFor(topic).stream())
        .map(info -> new TopicPartition(info.topic(), info.partition()))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static List<String> names(List<Topic> topics) {
    return topics.stream().map(Topic::topicName).toList();
  }

  private static boolean isOn(Topic topic, ConsumerRecord<String, byte[]> message) {
    return message.topic().equals(topic.topicName());
  }

  private static String shortened(String text) {
    return text.substring(0, Math.min(text.length(), MAX_REASON_CHARS));
  }

  @Override
  public void close() {
    consumer.wakeup();
    try {
      thread.join(POLL.multipliedBy(10).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    sources.history().close();
    sources.checker().close();
  }
}
