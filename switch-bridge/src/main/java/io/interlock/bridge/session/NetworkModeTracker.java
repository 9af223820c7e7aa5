package io.interlock.bridge.session;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works out, from the records of the modes topic, the mode in which this bridge serves each
 * network.
 *
 * <p>That is the newest one, unless the process was started in shadow mode. Then an older decision
 * must not make it write, even one that the scheduler publishes only now as it works off its
 * journal. So every network stays in shadow mode here until the scheduler leaves that mode on a
 * journal entry that was written after this bridge started.
 */
public final class NetworkModeTracker {
  private static final Logger LOG = LoggerFactory.getLogger(NetworkModeTracker.class);

  private final Map<TopicPartition, Long> endsAtStart;
  private final boolean startedInShadow;
  private final Map<String, Mode> stored = new HashMap<>();
  private final Set<String> changed = new LinkedHashSet<>();
  private final Set<String> leftShadow = new HashSet<>();

  /** The ends are those of the modes topic and of the update journal. */
  NetworkModeTracker(Map<TopicPartition, Long> endsAtStart, boolean startedInShadow) {
    this.endsAtStart = endsAtStart;
    this.startedInShadow = startedInShadow;
  }

  /** Notes where the topics end now, counting transactions that are still open. */
  public static NetworkModeTracker startingNow(KafkaCluster cluster, boolean inShadow) {
    try (KafkaConsumer<String, byte[]> consumer =
        cluster.consumer(Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_uncommitted"))) {
      List<TopicPartition> partitions =
          Stream.of(Topic.MODES, Topic.UPDATE_JOURNAL)
              .flatMap(topic -> consumer.partitionsFor(topic.topicName()).stream())
              .map(info -> new TopicPartition(info.topic(), info.partition()))
              .toList();
      return new NetworkModeTracker(consumer.endOffsets(partitions), inShadow);
    }
  }

  /** How far a partition must be read before its modes can be trusted. */
  long endAtStart(Topic topic, int partition) {
    return endsAtStart.getOrDefault(new TopicPartition(topic.topicName(), partition), 0L);
  }

  void accept(ReceivedRecord received) {
    if (received.value() instanceof ModeChange change) {
      Mode before = stored.put(received.network(), change.getMode());
      if (before == Mode.SHADOW
          && change.getMode() != Mode.SHADOW
          && isAfterStart(received.last())) {
        leftShadow.add(received.network());
      }
      changed.add(received.network());
    }
  }

  /** The modes of the networks that have had a record since this was last called. */
  Map<String, Mode> takeChanges() {
    Map<String, Mode> modes = new LinkedHashMap<>();
    for (String network : changed) {
      Mode mode = Objects.requireNonNull(stored.get(network));
      if (startedInShadow && mode != Mode.SHADOW && !leftShadow.contains(network)) {
        LOG.warn(
            "Network {} is not in shadow mode, but this bridge was started in it, and only reads"
                + " until that network has entered and left the mode",
            network);
        mode = Mode.SHADOW;
      }
      modes.put(network, mode);
    }
    changed.clear();
    return modes;
  }

  /** A network has the same partition in every topic. */
  private boolean isAfterStart(KafkaMessage message) {
    int partition = message.position().partition();
    OriginatingDecision origin = message.origin();
    return message.offset() >= endAtStart(Topic.MODES, partition)
        && (origin == null || origin.offset() >= endAtStart(Topic.UPDATE_JOURNAL, partition));
  }
}
