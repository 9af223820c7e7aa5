package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.recovery.JournalContinuityCheck;
import io.interlock.journal.recovery.JournalResumption;
import io.interlock.journal.recovery.StoredReadPosition;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.Objects;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Gives a stage's processors access to the brokers, and to the consumer that feeds them. */
final class LiveStageTopicAccess implements StageTopicAccess {
  /** Parts of this process that start before the stage may already have written to its journal. */
  private static final long START_UP_MS = 2000;

  private final PipelineStage stage;
  private final ControllerInstance instance;
  private final KafkaOffsetLookup offsets;
  private final long startedMs = System.currentTimeMillis() - START_UP_MS;
  private volatile @Nullable Consumer<byte[], byte[]> consumer;

  LiveStageTopicAccess(
      PipelineStage stage, ControllerInstance instance, KafkaOffsetLookup offsets) {
    this.stage = stage;
    this.instance = instance;
    this.offsets = offsets;
  }

  /** Each new stream thread has a new consumer. */
  void use(Consumer<byte[], byte[]> newest) {
    consumer = newest;
  }

  @Override
  public String topicId(Topic topic) {
    return offsets.topicId(topic.topicName());
  }

  @Override
  public long firstOffset(int partition) {
    return offsets.first(new TopicPartition(stage.journal().topicName(), partition));
  }

  @Override
  public JournalResumption resume(int partition, StoredReadPosition stored) {
    JournalResumption resumption =
        new JournalContinuityCheck(
                instance.cluster(), offsets, stage, partition, instance.partitions())
            .resume(stored, startedMs);
    // Streams keeps the partition paused until its processors have been initialized.
    Objects.requireNonNull(consumer)
        .seek(new TopicPartition(stage.journal().topicName(), partition), resumption.offset());
    return resumption;
  }
}
