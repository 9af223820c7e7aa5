package io.interlock.journal.streams;

import io.interlock.journal.recovery.JournalResumption;
import io.interlock.journal.recovery.StoredReadPosition;
import io.interlock.schemas.wire.Topic;

/** What a stage's processors ask of Kafka outside their stream. */
interface StageTopicAccess {
  /** Kafka's id of a topic. */
  String topicId(Topic topic);

  /** The oldest offset that a partition of the journal still holds. */
  long firstOffset(int partition);

  /**
   * Checks a partition of the journal against what is stored, and has the stream read on from where
   * that says. Call it on the stream thread, before the partition's first record.
   */
  JournalResumption resume(int partition, StoredReadPosition stored);
}
