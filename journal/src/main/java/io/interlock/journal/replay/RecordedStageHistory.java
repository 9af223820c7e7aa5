package io.interlock.journal.replay;

import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;

/** What was recorded of one stage for one network: its journal, and all that it wrote. */
public interface RecordedStageHistory {
  PipelineStage stage();

  String network();

  /** The journal holds nothing before this offset any more. */
  long firstOffset();

  /** The stage had decided every message before this offset, and none from it on. */
  long endOffset();

  RecordedMessageCursor journal(long fromOffset);

  /**
   * What the stage's decisions wrote to a topic since this time. Earlier messages may be included.
   */
  RecordedMessageCursor outputs(Topic topic, long fromTimeMs);

  /** Whether retention has removed the topic's oldest messages. */
  boolean isTruncated(Topic topic);
}
