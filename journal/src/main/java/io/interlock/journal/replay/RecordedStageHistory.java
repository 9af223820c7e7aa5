package io.interlock.journal.replay;

import io.interlock.records.Checkpoint;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.OptionalLong;

/** What was recorded of one stage for one network: its journal, and all that it wrote. */
public interface RecordedStageHistory {
  PipelineStage stage();

  String network();

  /** The journal holds nothing before this offset any more. */
  long firstOffset();

  /** The stage had decided every message before this offset, and none from it on. */
  long endOffset();

  RecordedMessageCursor journal(long fromOffset);

  /** False if the journal is no longer the one that this checkpoint was made from. */
  default boolean holdsJournalFrom(Checkpoint start) {
    return true;
  }

  /**
   * What the stage's decisions wrote to a topic since this time. Earlier messages may be included.
   */
  RecordedMessageCursor outputs(Topic topic, long fromTimeMs);

  /** Whether retention has removed the topic's oldest messages. */
  boolean isTruncated(Topic topic);

  /**
   * When the reader of another journal last found it damaged. Anything that was written to it
   * before then may be missing.
   */
  default OptionalLong damagedUntilMs(Topic topic) {
    return OptionalLong.empty();
  }
}
