package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.apache.avro.specific.SpecificRecord;

/** A decider with its stored rows, its timer and its background work, on a fake clock. */
final class SimulatedStage {
  /** {@code -Dinterlock.trace=true} prints every entry and output, to follow a failing seed. */
  private static final boolean TRACING = Boolean.getBoolean("interlock.trace");

  final SortedMap<String, SpecificRecord> rows = new TreeMap<>();

  /** How long work in the background takes. */
  LongSupplier backgroundMs = () -> 1;

  /** How long a record that is appended waits to be read. Records never overtake each other. */
  LongSupplier lagMs = () -> 0;

  /** Sees every event before the decider does. */
  Consumer<SpecificRecord> beforeDeciding = event -> {};

  /** Whether every entry also goes to a decider restored from the rows, which must agree. */
  boolean restoresAfterEveryEntry;

  private final PipelineStage stage;
  private final SimulationClock clock;
  private final BiConsumer<SpecificRecord, Decision> decided;
  private Decider decider;
  private long offset;
  private long restarts;
  private long timerMs = Long.MAX_VALUE;
  private long lastReadMs;

  /** {@code decided} is given each event with its decision, and delivers the outputs. */
  SimulatedStage(
      PipelineStage stage, SimulationClock clock, BiConsumer<SpecificRecord, Decision> decided) {
    this.stage = stage;
    this.clock = clock;
    this.decided = decided;
    decider = stage.start();
  }

  /** Writes a record to the journal, from which the decider reads it a little later. */
  void append(SpecificRecord event) {
    lastReadMs = Math.max(lastReadMs, clock.nowMs() + lagMs.getAsLong());
    clock.after(lastReadMs - clock.nowMs(), () -> decide(event));
  }

  /** Has the decider take an event at once. */
  Decision decide(SpecificRecord event) {
    beforeDeciding.accept(event);
    JournalEntry entry = new JournalEntry(offset++, clock.nowMs(), event);
    Decision afterRestore = restoresAfterEveryEntry ? restored().decide(entry) : null;
    Decision decision = decider.decide(entry);
    if (afterRestore != null) {
      assertThat(afterRestore.outputs()).isEqualTo(decision.outputs());
      assertThat(afterRestore.changes()).isEqualTo(decision.changes());
      assertThat(afterRestore.wakeAtMs()).isEqualTo(decision.wakeAtMs());
      assertThat(results(afterRestore)).isEqualTo(results(decision));
    }
    for (Decision.RowChange change : decision.changes()) {
      if (change.value() == null) {
        rows.remove(change.key());
      } else {
        rows.put(
            change.key(),
            restoresAfterEveryEntry ? Codec.decode(Codec.encode(change.value())) : change.value());
      }
    }
    if (TRACING) {
      System.out.println(clock.nowMs() + " " + stage.name() + " takes " + inWords(event));
      decision
          .outputs()
          .forEach(
              output ->
                  System.out.println("  -> " + output.topic() + " " + inWords(output.value())));
    }
    decided.accept(event, decision);
    for (Decision.BackgroundTask work : decision.backgroundTasks()) {
      unlessRestartedAfter(backgroundMs.getAsLong(), () -> decide(work.task().get()));
    }
    decision.wakeAtMs().ifPresent(this::wakeAt);
    return decision;
  }

  /** The process dies, and its timer and background work with it. */
  void restart() {
    restarts++;
    timerMs = Long.MAX_VALUE;
    decider = restored();
    decide(new Resumed());
  }

  <T> List<T> rows(Class<T> type) {
    return rows.values().stream().filter(type::isInstance).map(type::cast).toList();
  }

  private static String inWords(SpecificRecord record) {
    return record.getSchema().getName() + " " + record;
  }

  private Decider restored() {
    return stage.restorer().apply(new TreeMap<>(rows));
  }

  private static List<? extends SpecificRecord> results(Decision decision) {
    return decision.backgroundTasks().stream().map(work -> work.task().get()).toList();
  }

  private void wakeAt(long dueMs) {
    if (dueMs < timerMs) {
      timerMs = dueMs;
      unlessRestartedAfter(
          dueMs - clock.nowMs(),
          () -> {
            if (timerMs == dueMs) {
              timerMs = Long.MAX_VALUE;
              decide(new Tick(dueMs));
            }
          });
    }
  }

  private void unlessRestartedAfter(long delayMs, Runnable action) {
    long restartsBefore = restarts;
    clock.after(
        delayMs,
        () -> {
          if (restartsBefore == restarts) {
            action.run();
          }
        });
  }
}
