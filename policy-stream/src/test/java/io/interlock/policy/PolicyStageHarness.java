package io.interlock.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Outcome;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.TableTarget;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Feeds the policy stage by hand. Each entry also goes to a decider that was just restored from the
 * encoded rows, and the two have to decide alike.
 */
public final class PolicyStageHarness {
  private final Decider decider = PolicyStage.STAGE.start();
  private final SortedMap<String, byte[]> rows = new TreeMap<>();
  private final List<SpecificRecord> outputs = new ArrayList<>();
  private final List<Decision.BackgroundTask> work = new ArrayList<>();
  private long offset;
  private long nowMs;
  private long wakeAtMs = Long.MAX_VALUE;

  public Decision offer(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(++offset, nowMs, event);
    Decision again = PolicyStage.STAGE.restorer().apply(rows()).decide(entry);
    Decision decision = decider.decide(entry);
    assertThat(again.changes()).isEqualTo(decision.changes());
    assertThat(again.outputs()).isEqualTo(decision.outputs());
    assertThat(again.wakeAtMs()).isEqualTo(decision.wakeAtMs());
    for (Decision.RowChange change : decision.changes()) {
      rows.compute(
          change.key(), (key, old) -> change.value() == null ? null : Codec.encode(change.value()));
    }
    requireCheckerIsToldFirst(decision.outputs());
    decision.outputs().forEach(output -> outputs.add(output.value()));
    wakeAtMs = Math.min(wakeAtMs, decision.wakeAtMs().orElse(Long.MAX_VALUE));
    work.addAll(decision.backgroundTasks());
    return decision;
  }

  private static void requireCheckerIsToldFirst(List<Decision.Output> outputs) {
    for (int at = 0; at < outputs.size(); at++) {
      if (outputs.get(at).value() instanceof TableTarget target) {
        assertThat(outputs.get(at - 1).topic()).isEqualTo(Topic.CHECKER_JOURNAL);
        PolicyExpectation told = (PolicyExpectation) outputs.get(at - 1).value();
        assertThat(List.of(told.getOwner(), told.getNumber(), told.getLoads()))
            .isEqualTo(List.of(target.getOwner(), target.getNumber(), target.getLoads()));
        assertThat(target.getCause()).containsAnyOf("program", "streams");
      }
    }
  }

  public SortedMap<String, SpecificRecord> rows() {
    SortedMap<String, SpecificRecord> decoded = new TreeMap<>();
    rows.forEach((key, bytes) -> decoded.put(key, Codec.decode(bytes)));
    return decoded;
  }

  /** Offers an event, and then the results of all work that is waiting. */
  public void settle(SpecificRecord event) {
    offer(event);
    while (!work.isEmpty()) {
      Decision.BackgroundTask next = work.remove(0);
      SpecificRecord result = next.task().get();
      assertThat(Codec.encode(next.task().get())).isEqualTo(Codec.encode(result));
      offer(result);
    }
  }

  public void loseWork() {
    work.clear();
  }

  /** Lets time pass. As in the pipeline, there is a tick only if one was asked for. */
  public void pass(long timeMs) {
    nowMs += timeMs;
    if (wakeAtMs <= nowMs) {
      wakeAtMs = Long.MAX_VALUE;
      settle(new Tick(nowMs));
    }
  }

  /** Answers the last target as the scheduler would. */
  public void report(Outcome outcome) {
    report(last(TableTarget.class), outcome, 0, "no room", List.of());
  }

  /** Fails the last target for a switch that "is down" or "does not answer". */
  public void failFor(String switchId, String why) {
    String reason = "switch " + switchId + " " + why;
    report(last(TableTarget.class), Outcome.FAILED, 0, reason, List.of(switchId));
  }

  public void report(
      TableTarget target,
      Outcome outcome,
      long operations,
      String reason,
      List<String> unreachable) {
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
            reason,
            0L,
            0L,
            operations,
            0,
            0,
            List.of(),
            0.0,
            0.0,
            totals,
            unreachable));
  }

  public <T> List<T> all(Class<T> type) {
    return outputs.stream().filter(type::isInstance).map(type::cast).toList();
  }

  public <T> T last(Class<T> type) {
    return all(type).get(all(type).size() - 1);
  }
}
