package io.interlock.journal.replay;

import io.interlock.schemas.decider.PipelineStage;
import java.util.List;

/** A deployment's history: in its topics, or exported to a file. */
public interface JournalRecording extends AutoCloseable {
  /** A stage's history for each network, in the order of the networks' names. */
  List<RecordedStageHistory> histories(PipelineStage stage);

  @Override
  void close();
}
