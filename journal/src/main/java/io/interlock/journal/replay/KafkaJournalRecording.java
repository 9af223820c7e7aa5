package io.interlock.journal.replay;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** The history that a cluster's topics hold. The deployment may go on running while it is read. */
public final class KafkaJournalRecording implements JournalRecording {
  private final Admin admin;
  private final KafkaOffsetLookup offsets;
  private final SortedMap<String, KafkaStageHistory.RecordedPartition> networks = new TreeMap<>();

  public KafkaJournalRecording(KafkaCluster cluster) {
    admin = cluster.admin();
    offsets = new KafkaOffsetLookup(admin);
    int partitions;
    try {
      String name = Topic.CHECKPOINTS.topicName();
      partitions =
          KafkaFutures.await(
                  Objects.requireNonNull(
                      admin.describeTopics(List.of(name)).topicNameValues().get(name)))
              .partitions()
              .size();
    } catch (UnknownTopicOrPartitionException e) {
      admin.close();
      throw new BadInputException("Interlock has never run on " + cluster.bootstrapServers(), e);
    }
    for (int number = 0; number < partitions; number++) {
      var partition = KafkaStageHistory.RecordedPartition.read(cluster, offsets, number);
      partition.checkpoints().networks().forEach(network -> networks.put(network, partition));
    }
  }

  @Override
  public List<RecordedStageHistory> histories(PipelineStage stage) {
    List<RecordedStageHistory> histories = new ArrayList<>();
    networks.forEach(
        (network, partition) ->
            histories.add(
                new KafkaStageHistory(partition, stage, network, decidedEnd(stage, partition))));
    return histories;
  }

  /**
   * Without the group's offsets, the whole journal counts as decided. The end is then put past
   * every checkpoint, so that a journal which is too short for them is noticed.
   */
  private long decidedEnd(PipelineStage stage, KafkaStageHistory.RecordedPartition partition) {
    if (!partition.has(stage.journal())) {
      return partition.checkpoints().endOfCheckpoints(stage);
    }
    TopicPartition journal = partition.of(stage.journal());
    return offsets
        .committed(stage.name(), journal)
        .orElseGet(
            () -> Math.max(offsets.end(journal), partition.checkpoints().endOfCheckpoints(stage)));
  }

  @Override
  public void close() {
    admin.close();
  }
}
