package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyStage;
import io.interlock.records.Outcome;
import io.interlock.records.TableTarget;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Codec;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Feeds the policy stage by hand. Each entry also goes to a decider that was just restored from the
 * encoded rows, and the two have to decide alike.
 */
final class PolicyStageHarness {
  private final Decider decider = PolicyStage.STAGE.start();
  private final SortedMap<String, byte[]> rows = new TreeMap<>();
  private final List<SpecificRecord> outputs = new ArrayList<>();
  private final List<Decision.BackgroundTask> work = new ArrayList<>();
  private long offset;
  private long nowMs;

  Decision offer(SpecificRecord event) {
    SortedMap<String, SpecificRecord> decoded = new TreeMap<>();
    rows.forEach((key, bytes) -> decoded.put(key, Codec.decode(bytes)));
    JournalEntry entry = new JournalEntry(++offset, nowMs, event);
    Decision again = PolicyStage.STAGE.restorer().apply(decoded).decide(entry);
    Decision decision = decider.decide(entry);
    assertThat(again.changes()).isEqualTo(decision.changes());
    assertThat(again.outputs()).isEqualTo(decision.outputs());
    assertThat(again.wakeAtMs()).isEqualTo(decision.wakeAtMs());
    for (Decision.RowChange change : decision.changes()) {
      rows.compute(
          change.key(), (key, old) -> change.value() == null ? null : Codec.encode(change.value()));
    }
    decision.outputs().forEach(output -> outputs.add(output.value()));
    work.addAll(decision.backgroundTasks());
    return decision;
  }

  /** Offers an event, and then the results of all work that is waiting. */
  void settle(SpecificRecord event) {
    offer(event);
    while (!work.isEmpty()) {
      Decision.BackgroundTask next = work.remove(0);
      SpecificRecord result = next.task().get();
      assertThat(Codec.encode(next.task().get())).isEqualTo(Codec.encode(result));
      offer(result);
    }
  }

  void loseWork() {
    work.clear();
  }

  void pass(long timeMs) {
    nowMs += timeMs;
    settle(new Tick(nowMs));
  }

  /** Answers the last target as the scheduler would. */
  void report(Outcome outcome) {
    TableTarget target = last(TableTarget.class);
    UpdateTotals totals = new UpdateTotals(0L, 0L, 0L, 0L, 0L);
    settle(
        new UpdateReport(
            1L,
            target.getOwner(),
            target.getNumber(),
            0L,
            0L,
            0L,
            "",
            outcome,
            "no room",
            0L,
            0L,
            0L,
            0,
            0,
            List.of(),
            0.0,
            0.0,
            totals,
            List.of()));
  }

  <T> List<T> all(Class<T> type) {
    return outputs.stream().filter(type::isInstance).map(type::cast).toList();
  }

  <T> T last(Class<T> type) {
    return all(type).get(all(type).size() - 1);
  }
}
