package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.schemas.decider.PipelineStage;
import java.io.PrintWriter;
import java.util.Optional;

/** A query that observes a replay, and then gives its answer as JSON or as text. */
public interface ReplayQuery {
  /** The only stage that can answer, if there is one. */
  default Optional<PipelineStage> stage() {
    return Optional.empty();
  }

  /** What watches the replay of this track. */
  default JournalReplay.Observer observe(RecordedStageHistory history) {
    return step -> {};
  }

  /** Called once the track has been replayed to the end of the span. */
  default void conclude(RecordedStageHistory history, JournalReplay replay) {}

  /** Adds the answer to the command's one JSON object. */
  void answer(ObjectNode json);

  void answer(PrintWriter out);
}
