package io.interlock.journal.recovery;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.replay.KafkaPartitionCursor;
import io.interlock.records.Progress;
import io.interlock.records.journal.JournalReadMark;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.decider.PipelineStage;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * Holds one partition of a journal against what its stage has stored, before the stage reads it.
 * The group's offsets do not say where to go on: they may be erased, or count another journal.
 */
public final class JournalContinuityCheck {
  private static final String REPLACED = "was deleted and made anew";
  private static final String SHORTENED = "has lost its newest records";

  private final KafkaCluster cluster;
  private final KafkaOffsetLookup offsets;
  private final PipelineStage stage;
  private final TopicPartition journal;
  private final int partitions;
  private final String topicId;
  private final OptionalLong committed;
  private final long first;
  private final long end;

  public JournalContinuityCheck(
      KafkaCluster cluster,
      KafkaOffsetLookup offsets,
      PipelineStage stage,
      int partition,
      int partitions) {
    this.cluster = cluster;
    this.offsets = offsets;
    this.stage = stage;
    this.partitions = partitions;
    journal = new TopicPartition(stage.journal().topicName(), partition);
    topicId = offsets.topicId(journal.topic());
    committed = offsets.committed(stage.name(), journal);
    first = offsets.first(journal);
    end = offsets.end(journal);
  }

  /**
   * Finds where to go on.
   *
   * @param startedMs when this stage was started
   * @throws CommandFailedException if the stage's state is lost and cannot be rebuilt
   */
  public JournalResumption resume(StoredReadPosition stored, long startedMs) {
    if (stored instanceof StoredReadPosition.MarkedPosition marked) {
      return after(marked.mark());
    }
    if (stored instanceof StoredReadPosition.UnmarkedPosition unmarked) {
      return after(unmarked.network(), unmarked.progress(), startedMs);
    }
    return afterRebuilding();
  }

  private JournalResumption afterRebuilding() {
    LostStateRecovery.RebuiltState rebuilt =
        new LostStateRecovery(cluster, offsets, stage, journal, partitions).rebuild(committed);
    return new JournalResumption(
        topicId,
        Math.max(first, rebuilt.endOffset()),
        lostHead(rebuilt.endOffset()),
        rebuilt.rows());
  }

  private JournalResumption after(JournalReadMark mark) {
    boolean sameTopic = mark.getTopicId().equals(topicId);
    boolean intact =
        mark.getOffset() < first
            ? sameTopic
            : firstIn(mark.getOffset(), mark.getOffset() + 1, any -> true)
                .filter(last -> digestOf(last) == mark.getDigest())
                .isPresent();
    if (intact) {
      return afterIntact(mark.getOffset());
    }
    // Whatever is not newer than the last message taken is what survives of the old journal.
    if (sameTopic) {
      long laterMs = Math.min(mark.getLatestStampMs(), Long.MAX_VALUE - 1) + 1;
      return from(Math.min(mark.getOffset(), offsets.firstSince(journal, laterMs)), SHORTENED);
    }
    return from(offsets.firstSince(journal, mark.getClockMs() + 1), REPLACED);
  }

  /**
   * Without a mark, two things are known: the journal held a message at the time of the last
   * checkpoint, and the last message was this network's.
   */
  private JournalResumption after(String network, Progress progress, long startedMs) {
    long last = progress.getOffset();
    if (last < first) {
      return afterIntact(last);
    }
    boolean beginsTooLate =
        first == 0
            && firstIn(0, last + 1, record -> isOf(network, record))
                .map(oldest -> oldest.timestamp() > progress.getCheckpointMs())
                .orElse(true);
    if (beginsTooLate) {
      return from(0, REPLACED);
    }
    if (firstIn(last, last + 1, record -> isOf(network, record)).isPresent()) {
      return afterIntact(last);
    }
    // Records that were written before this start cannot be told from the old ones.
    return from(Math.min(last, offsets.firstSince(journal, startedMs)), SHORTENED);
  }

  private JournalResumption afterIntact(long last) {
    long next = Math.max(first, last + 1);
    long read = committed.orElse(0);
    if (firstIn(next, read, this::isOfAnyNetwork).isPresent()) {
      return afterLostRows(next);
    }
    if (read > end) {
      return from(next, SHORTENED);
    }
    long resumed = Math.max(last + 1, read);
    return new JournalResumption(topicId, Math.max(first, resumed), lostHead(resumed), Map.of());
  }

  /**
   * The store is whole, but older than what was read. Rebuilding it repeats no output. If other
   * topics have lost records too, the entries since are decided a second time.
   */
  private JournalResumption afterLostRows(long next) {
    try {
      return afterRebuilding();
    } catch (CommandFailedException notWhole) {
      return from(
          next,
          "was read further than the stage's changelog shows, and is decided again from offset "
              + next);
    }
  }

  private Optional<String> lostHead(long next) {
    return first <= next
        ? Optional.empty()
        : Optional.of("lost offsets %d to %d before they were read".formatted(next, first - 1));
  }

  private JournalResumption from(long offset, String damage) {
    return new JournalResumption(topicId, offset, Optional.of(damage), Map.of());
  }

  private Optional<ConsumerRecord<String, byte[]>> firstIn(
      long from, long until, Predicate<ConsumerRecord<String, byte[]>> filter) {
    try (KafkaPartitionCursor cursor =
        new KafkaPartitionCursor(cluster, journal, from, Math.min(until, end), filter)) {
      return Optional.ofNullable(cursor.nextRecord());
    }
  }

  private boolean isOfAnyNetwork(ConsumerRecord<String, byte[]> record) {
    return KafkaCluster.isHomeOf(
        KafkaCluster.networkOf(record.key()), journal.partition(), partitions);
  }

  private static boolean isOf(String network, ConsumerRecord<String, byte[]> record) {
    return KafkaCluster.networkOf(record.key()).equals(network);
  }

  private static long digestOf(ConsumerRecord<String, byte[]> record) {
    return StoredReadPosition.digestOf(record.key(), record.timestamp(), record.value());
  }
}
