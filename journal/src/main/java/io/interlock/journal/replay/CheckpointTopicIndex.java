package io.interlock.journal.replay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.journal.EntryRestamped;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * What one partition of the checkpoints topic says of each stage and network. Every decider begins
 * with a checkpoint, and so does each generation of its journal.
 */
public final class CheckpointTopicIndex {
  /**
   * The newest generation of one network's journal.
   *
   * @param name the generation header of its outputs
   * @param restamped the times of the entries that were not decided at their own, by offset
   */
  record IndexedGeneration(String name, Map<Long, Long> restamped) {}

  private record StageAndNetwork(String stage, String network) {}

  private final Map<StageAndNetwork, IndexedGeneration> newest = new HashMap<>();
  private final Map<String, Long> lastOffsets = new HashMap<>();

  public CheckpointTopicIndex(KafkaCluster cluster, KafkaOffsetLookup offsets, int number) {
    TopicPartition partition = new TopicPartition(Topic.CHECKPOINTS.topicName(), number);
    try (KafkaPartitionCursor all =
        new KafkaPartitionCursor(
            cluster, partition, offsets.first(partition), offsets.end(partition), any -> true)) {
      for (var record = all.nextRecord(); record != null; record = all.nextRecord()) {
        add(record);
      }
    }
  }

  private void add(ConsumerRecord<String, byte[]> record) {
    String network = KafkaCluster.networkOf(record.key());
    String name = KafkaProvenanceHeaders.generationOf(record.headers());
    OriginatingDecision origin = KafkaProvenanceHeaders.message(record).origin();
    if (origin != null && !generation(origin.stage(), network).name().equals(name)) {
      newest.remove(new StageAndNetwork(origin.stage(), network));
    }
    if (origin != null) {
      lastOffsets.put(origin.stage(), origin.offset());
      newest.putIfAbsent(
          new StageAndNetwork(origin.stage(), network),
          new IndexedGeneration(name, new HashMap<>()));
    } else if (Codec.holds(record.value(), EntryRestamped.getClassSchema())) {
      EntryRestamped entry = (EntryRestamped) Codec.decode(record.value());
      generation(entry.getStage(), network).restamped().put(entry.getOffset(), entry.getTimeMs());
    }
  }

  /** The networks of which any stage has made a checkpoint. */
  SortedSet<String> networks() {
    return newest.keySet().stream()
        .map(StageAndNetwork::network)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  public List<String> networksOf(PipelineStage stage) {
    return networks().stream()
        .filter(network -> newest.containsKey(new StageAndNetwork(stage.name(), network)))
        .toList();
  }

  /** The offset after the entry that the stage last made a checkpoint at; 0 if it made none. */
  public long endOfCheckpoints(PipelineStage stage) {
    return lastOffsets.getOrDefault(stage.name(), -1L) + 1;
  }

  /** When the stage that reads a journal last recovered the network from damage to it. */
  OptionalLong recoveredAtMs(Topic journal, String network) {
    return newest.entrySet().stream()
        .filter(entry -> entry.getKey().network().equals(network))
        .filter(entry -> KafkaCluster.journalOf(entry.getKey().stage()).equals(journal.topicName()))
        .map(entry -> entry.getValue().name())
        .filter(name -> name.matches("\\d{1,18}"))
        .mapToLong(Long::parseLong)
        .findFirst();
  }

  IndexedGeneration generation(String stage, String network) {
    return newest.getOrDefault(
        new StageAndNetwork(stage, network), new IndexedGeneration("", new HashMap<>()));
  }
}
