package io.interlock.bridge.session;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordDecoder;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.records.NetworkView;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.RangeAssignor;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;

/**
 * Reads network views and modes from the start of their topics and commands from the end of theirs,
 * and hands them to the bridge's event loop.
 *
 * <p>It keeps no offsets. A command is obeyed only if it names a session of this bridge, and
 * sessions begin only after the position to read from is fixed, so none is missed.
 */
public final class SwitchCommandReader implements Runnable, ConsumerRebalanceListener {
  private static final String NETWORKS = Topic.NETWORKS.topicName();
  private static final String MODES = Topic.MODES.topicName();
  private static final String COMMANDS = Topic.COMMANDS.topicName();
  private static final Duration POLL = Duration.ofSeconds(1);
  private static final Duration POLL_WHILE_CATCHING_UP = Duration.ofMillis(20);

  private final Consumer<String, byte[]> consumer;
  private final boolean dividesNetworks;
  private final Optional<NetworkModeTracker> modeTracker;
  private final List<String> topics;
  private final BridgeEventLoop loop;
  private final SwitchFleet fleet;
  private final SessionDispatcher dispatcher;
  private final Map<TopicPartition, Long> catchUpTo = new HashMap<>();
  private final Map<String, NetworkView> newestViews = new LinkedHashMap<>();
  private final Set<String> followed = new HashSet<>();
  private KafkaRecordDecoder views = new KafkaRecordDecoder();
  private final KafkaRecordDecoder modes = new KafkaRecordDecoder();
  private KafkaRecordDecoder commands = new KafkaRecordDecoder();

  /**
   * With an instance id it shares the networks with other bridges; without, it reads them all. It
   * reads modes only if it is given a tracker.
   */
  public SwitchCommandReader(
      KafkaCluster cluster,
      Optional<String> instance,
      Optional<NetworkModeTracker> modeTracker,
      BridgeEventLoop loop,
      SwitchFleet fleet,
      SessionDispatcher dispatcher) {
    this.consumer =
        cluster.consumer(instance.map(SwitchCommandReader::membership).orElse(Map.of()));
    this.dividesNetworks = instance.isPresent();
    this.modeTracker = modeTracker;
    this.topics =
        modeTracker.isPresent() ? List.of(NETWORKS, MODES, COMMANDS) : List.of(NETWORKS, COMMANDS);
    this.loop = loop;
    this.fleet = fleet;
    this.dispatcher = dispatcher;
  }

  /** Range assignment gives a member the same partitions of all topics. */
  private static Map<String, Object> membership(String instance) {
    return Map.of(
        ConsumerConfig.GROUP_ID_CONFIG,
        "interlock.bridge",
        ConsumerConfig.GROUP_INSTANCE_ID_CONFIG,
        instance,
        ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
        RangeAssignor.class.getName(),
        ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
        6000,
        ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
        500);
  }

  @Override
  public void run() {
    try (consumer) {
      if (dividesNetworks) {
        consumer.subscribe(topics, this);
      } else {
        assignEverything();
      }
      while (!loop.failure().isDone()) {
        deliver(consumer.poll(catchUpTo.isEmpty() ? POLL : POLL_WHILE_CATCHING_UP));
      }
    } catch (WakeupException stopped) {
      return;
    } catch (RuntimeException | Error e) {
      loop.fail(e);
    }
  }

  public void stop() {
    consumer.wakeup();
  }

  @Override
  public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
    List<TopicPartition> ofCommands = partitionsOf(COMMANDS, partitions);
    List<TopicPartition> ofNetworks = partitionsOf(NETWORKS, partitions);
    consumer.endOffsets(ofCommands).forEach(consumer::seek);
    consumer.beginningOffsets(ofNetworks).forEach(consumer::seek);
    catchUpTo.putAll(consumer.endOffsets(ofNetworks));
    List<TopicPartition> ofModes = partitionsOf(MODES, partitions);
    consumer.beginningOffsets(ofModes).forEach(consumer::seek);
    for (TopicPartition partition : ofModes) {
      catchUpTo.put(
          partition, modeTracker.orElseThrow().endAtStart(Topic.MODES, partition.partition()));
    }
  }

  /** Range assignment takes every partition away at each rebalance. */
  @Override
  public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
    followed.forEach(network -> loop.execute(() -> fleet.release(network)));
    followed.clear();
    newestViews.clear();
    catchUpTo.clear();
    views = new KafkaRecordDecoder();
    commands = new KafkaRecordDecoder();
  }

  private void assignEverything() {
    List<TopicPartition> all =
        topics.stream()
            .flatMap(topic -> consumer.partitionsFor(topic).stream())
            .map(info -> new TopicPartition(info.topic(), info.partition()))
            .toList();
    consumer.assign(all);
    onPartitionsAssigned(all);
  }

  private void deliver(ConsumerRecords<String, byte[]> polled) {
    for (ReceivedRecord received : views.decode(polled.records(NETWORKS))) {
      if (received.value() instanceof NetworkView view) {
        newestViews.put(received.network(), view);
      }
    }
    modeTracker.ifPresent(tracker -> modes.decode(polled.records(MODES)).forEach(tracker::accept));
    // Pass on no view or mode until the ends of their topics are reached. Replaying older ones
    // would
    // take switches down and up again, or write to them in shadow mode.
    catchUpTo.entrySet().removeIf(end -> consumer.position(end.getKey()) >= end.getValue());
    if (catchUpTo.isEmpty()) {
      modeTracker
          .map(NetworkModeTracker::takeChanges)
          .orElse(Map.of())
          .forEach((network, mode) -> loop.execute(() -> fleet.setMode(network, mode)));
      newestViews.forEach((network, view) -> loop.execute(() -> fleet.follow(network, view)));
      followed.addAll(newestViews.keySet());
      newestViews.clear();
    }
    List<ReceivedRecord> batch = commands.decode(polled.records(COMMANDS));
    if (!batch.isEmpty()) {
      loop.execute(() -> batch.forEach(one -> dispatcher.command(one.network(), one.value())));
    }
  }

  private static List<TopicPartition> partitionsOf(String topic, Collection<TopicPartition> all) {
    return all.stream().filter(partition -> partition.topic().equals(topic)).toList();
  }
}
