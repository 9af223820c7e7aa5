package io.interlock.console.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.console.monitor.TimestampedTopicRecord;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Meter;
import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Purpose;
import io.interlock.records.Write;
import io.interlock.records.update.Step;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class UpdateTimelineTest {
  private final List<Step> plan = new ArrayList<>();
  private final List<UpdateOperationHistory.SentOperation> sent = new ArrayList<>();

  @Test
  void followsTheSlowerOfTwoDependenciesThroughAPause() {
    operation("A", 0, 5, -1);
    operation("B", 0, 40, -1);
    operation("C", 40, 50, -1, 0, 1);
    plan.add(step(null, List.of(), 50, 2));
    operation("A", 100, 101, -1, 3);

    assertThat(timeline(200).criticalPath()).containsExactly(1, 2, 3, 4);
  }

  @Test
  void followsAQueueOnOneSwitchAndTheAnswerThatFreedRoom() {
    operation("A", 0, 10, -1);
    operation("A", 0, 20, -1);
    operation("B", 0, 15, -1);
    operation("C", 20, 30, 1);

    assertThat(timeline(200).criticalPath()).containsExactly(0, 1, 3);
  }

  @Test
  void leavesOpenAPauseThatHasNotPassed() {
    operation("A", 0, 10, -1);
    plan.add(step(null, List.of(), 50, 0));

    assertThat(timeline(59).steps().get(1).endMs).isNull();
    assertThat(timeline(60).steps().get(1).endMs).isEqualTo(60);
  }

  private UpdateTimeline timeline(long horizonMs) {
    return new UpdateTimeline(new UpdateOperationHistory(plan, 0, sent), horizonMs);
  }

  /** Its acknowledgement lies at the journal offset that is its step's number. */
  private void operation(String on, long sentMs, long endMs, long freedBy, Integer... after) {
    long number = plan.size();
    List<Write> writes = List.of(new Write(false, new Meter((int) number, 1.0)));
    plan.add(step(on, writes, 0, after));
    Purpose purpose =
        Purpose.newBuilder().setOwner("routing").setUpdate(1).setAction("write").build();
    Operation operation = new Operation(on, 1L, number, OperationKind.INSERT, writes, 0L, purpose);
    sent.add(
        new UpdateOperationHistory.SentOperation(
            operation,
            new TimestampedTopicRecord(
                0, sentMs, new OriginatingDecision("update", "", freedBy, 0), operation),
            new TimestampedTopicRecord(
                number, endMs, null, new Acknowledgement(on, 1L, number, 5.0, null))));
  }

  private static Step step(String on, List<Write> writes, long pauseMs, Integer... after) {
    return Step.newBuilder()
        .setSwitchId(on)
        .setKind(OperationKind.INSERT)
        .setWrites(writes)
        .setAction("write")
        .setPaths(List.of())
        .setAfter(List.of(after))
        .setResources(List.of())
        .setAmounts(List.of())
        .setPauseMs(pauseMs)
        .setAwaits(0)
        .setLimits(false)
        .build();
  }
}
