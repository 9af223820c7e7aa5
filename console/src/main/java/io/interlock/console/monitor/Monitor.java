package io.interlock.console.monitor;

import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.MessageHeaders;
import io.interlock.journal.host.Message;
import io.interlock.journal.host.Origin;
import io.interlock.journal.streams.RunningStage;
import io.interlock.journal.streams.StoreCopy;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.DeadLetter;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.schemas.decider.Stage;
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
public final class Monitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Monitor.class);
  private static final int MOST_DEAD_LETTERS = 500;
  private static final int MOST_REASON_CHARS = 2000;
  private static final Duration POLL = Duration.ofMillis(200);

  /** Brokers answer a few times a second, and not for each of the pipeline's commits. */
  private static final Map<String, Object> UNHURRIED =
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
  private static final List<Topic> FROM_NOW_ON =
      List.of(Topic.TE_JOURNAL, Topic.UPDATE_JOURNAL, Topic.COMMANDS);

  /** A dead letter, without its value. */
  public record SetAside(
      long timeMs, String network, String topic, int partition, long offset, String reason) {}

  private record Source(String topic, String network) {}

  private final long startedMs = System.currentTimeMillis();
  private final KafkaConsumer<String, byte[]> consumer;
  private final Measurements measurements;
  private final String schedulerName;
  private final WatchedNetwork.Sources sources;
  private final Map<String, StoreCopy> stores;
  private final SortedMap<String, WatchedNetwork> networks = new ConcurrentSkipListMap<>();
  private final Map<String, Stopwatch> stopwatches = new HashMap<>();
  private final Map<Source, Reassembler> reassemblers = new HashMap<>();
  private final Recent<SetAside> deadLetters = new Recent<>(MOST_DEAD_LETTERS);
  private final Map<String, CompletableFuture<ControlResult>> awaited = new ConcurrentHashMap<>();
  private final List<ControlResult> answers = new ArrayList<>();
  private final Thread thread = new Thread(this::run, "monitor");
  private volatile boolean current;

  public Monitor(Cluster cluster, Stage planner, Stage scheduler, Measurements measurements) {
    this.measurements = measurements;
    consumer = cluster.consumer(UNHURRIED);
    schedulerName = scheduler.name();
    sources = new WatchedNetwork.Sources(new Archive(cluster), new StoreCopy(), new StoreCopy());
    stores =
        Map.of(
            RunningStage.changelogOf(planner), sources.plannerStore(),
            RunningStage.changelogOf(scheduler), sources.schedulerStore());
    thread.setDaemon(true);
    thread.start();
  }

  /** Whether it has read the history, and is still following. */
  public boolean isCurrent() {
    return current;
  }

  /** The networks that have a topology, by name. */
  public SortedMap<String, WatchedNetwork> networks() {
    return Collections.unmodifiableSortedMap(networks);
  }

  /** Oldest first. */
  public List<SetAside> deadLetters() {
    return deadLetters.list();
  }

  /** To be called before the command is sent. Cancel the future to stop waiting. */
  public CompletableFuture<ControlResult> resultOf(Control control) {
    CompletableFuture<ControlResult> result = new CompletableFuture<>();
    awaited.put(control.getId(), result);
    var unused = result.whenComplete((value, error) -> awaited.remove(control.getId()));
    return result;
  }

  private void run() {
    try (consumer) {
      // Views come first, since they make the networks that all other records belong to.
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
      current = true;
      while (current) {
        poll();
      }
    } catch (WakeupException closing) {
      LOG.debug("The monitor stops");
    } catch (RuntimeException e) {
      LOG.error("The console no longer follows the topics", e);
    } finally {
      current = false;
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
    // A command is answered a poll late, by when the rows that it changed have been read too.
    List<ControlResult> due = List.copyOf(answers);
    answers.clear();
    ConsumerRecords<String, byte[]> polled = consumer.poll(POLL);
    polled.records(Topic.NETWORKS.topicName()).forEach(view -> attempt(this::takeView, view));
    polled.forEach(message -> attempt(this::take, message));
    for (TopicPartition partition : consumer.assignment()) {
      StoreCopy store = stores.get(partition.topic());
      if (store != null && consumer.currentLag(partition).orElse(1) == 0) {
        store.settle(partition.partition());
      }
    }
    for (ControlResult result : due) {
      Optional.ofNullable(awaited.get(result.getControl().getId()))
          .ifPresent(waiter -> waiter.complete(result));
    }
  }

  /** Anyone can write to a topic, and one senseless record must not blind the operator. */
  private static void attempt(
      Consumer<ConsumerRecord<String, byte[]>> taker, ConsumerRecord<String, byte[]> message) {
    try {
      taker.accept(message);
    } catch (RuntimeException e) {
      LOG.warn("The console passed over {} offset {}", message.topic(), message.offset(), e);
    }
  }

  private void takeView(ConsumerRecord<String, byte[]> message) {
    String name = Cluster.networkOf(message.key());
    Sighting seen = Sighting.of(message, new Reassembler()).orElse(null);
    if (seen != null && seen.value() instanceof NetworkView && NetworkName.isValid(name)) {
      WatchedNetwork network = networks.getOrDefault(name, new WatchedNetwork(name, sources));
      network.see(seen);
      if (networks.put(name, network) == null) {
        stopwatches.put(name, new Stopwatch(name, measurements));
        measurements.found(name);
      }
    }
  }

  private void take(ConsumerRecord<String, byte[]> message) {
    String name = Cluster.networkOf(message.key());
    StoreCopy store = stores.get(message.topic());
    WatchedNetwork network = networks.get(name);
    if (store != null) {
      store.add(message);
    } else if (isOn(Topic.DEAD_LETTERS, message)) {
      Sighting.of(message, new Reassembler()).ifPresent(seen -> setAside(name, seen));
    } else if (network != null && isWorthDecoding(name, message)) {
      Reassembler reassembler =
          reassemblers.computeIfAbsent(new Source(message.topic(), name), key -> new Reassembler());
      Sighting.of(message, reassembler).ifPresent(seen -> see(network, seen));
    }
  }

  /** Most bytes in the journals are plans and matrices, which only the archive is asked for. */
  private boolean isWorthDecoding(String network, ConsumerRecord<String, byte[]> message) {
    if (isOn(Topic.TE_JOURNAL, message)) {
      Message entry = MessageHeaders.message(message);
      stopwatch(network).onPlannerEntry(entry);
      Origin origin = entry.origin();
      return origin != null && origin.stage().equals(schedulerName);
    }
    return isOn(Topic.UPDATE_JOURNAL, message)
        ? Codec.holds(message.value(), Acknowledgement.getClassSchema())
        : !isOn(Topic.NETWORKS, message);
  }

  private void see(WatchedNetwork network, Sighting seen) {
    network.see(seen);
    if (seen.value() instanceof ControlResult result) {
      answers.add(result);
    } else if (seen.value() instanceof Operation operation) {
      stopwatch(network.name()).on(operation, seen.timeMs());
    } else if (seen.value() instanceof Acknowledgement ack) {
      stopwatch(network.name()).on(ack, seen.timeMs());
    } else if (seen.value() instanceof UpdateReport report && isNew(seen)) {
      measurements.ended(network.name(), report);
    } else if (seen.value() instanceof Violation violation && isNew(seen)) {
      measurements.violated(network.name(), violation);
    }
  }

  private void setAside(String network, Sighting seen) {
    if (seen.value() instanceof DeadLetter letter) {
      deadLetters.add(
          new SetAside(
              seen.timeMs(),
              shortened(network),
              letter.getTopic(),
              letter.getPartition(),
              letter.getOffset(),
              shortened(letter.getReason())));
      if (isNew(seen)) {
        measurements.setAside(networks.containsKey(network) ? network : "");
      }
    }
  }

  private boolean isNew(Sighting seen) {
    return current || seen.timeMs() >= startedMs;
  }

  private Stopwatch stopwatch(String network) {
    return Objects.requireNonNull(stopwatches.get(network));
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
    return text.substring(0, Math.min(text.length(), MOST_REASON_CHARS));
  }

  @Override
  public void close() {
    consumer.wakeup();
    try {
      thread.join(POLL.multipliedBy(10).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    sources.archive().close();
  }
}
