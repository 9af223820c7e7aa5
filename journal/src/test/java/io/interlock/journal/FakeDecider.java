package io.interlock.journal;

import io.interlock.records.Row;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.nio.ByteBuffer;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * A decider for testing the runtime. It stores each note under its key, and reports the keys that
 * it holds. A few keys ask for something else.
 */
public final class FakeDecider implements Decider {
  public static final PipelineStage STAGE =
      new PipelineStage("notebook", Topic.TE_JOURNAL, FakeDecider::new);

  private final SortedMap<String, SpecificRecord> notes;

  private FakeDecider(SortedMap<String, SpecificRecord> notes) {
    this.notes = notes;
  }

  public static Row note(String key, int bytes) {
    return new Row(key, ByteBuffer.allocate(bytes));
  }

  /** The report that lists these keys, separated by spaces. */
  public static Row report(String keys) {
    return note(keys, 0);
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    if (entry.event() instanceof Row note) {
      take(note, entry, decision);
    } else if (entry.event() instanceof Tick || entry.event() instanceof WorkFailed) {
      decision.emit(Topic.REPORTS, entry.event());
    }
    return decision;
  }

  private void take(Row note, JournalEntry entry, Decision decision) {
    notes.put(note.getKey(), note);
    decision.put(note.getKey(), note);
    switch (note.getKey()) {
      case "crash" -> throw new IllegalStateException("halfway through");
      case "wake" -> decision.wakeAt(entry.timeMs() + 5);
      case "solve" -> decision.runInBackground("solver", () -> note("solved" + entry.offset(), 1));
      case "fail" -> decision.runInBackground("solver", () -> note("", -1));
      default -> {}
    }
    decision.emit(Topic.REPORTS, report(String.join(" ", notes.keySet())));
  }
}
