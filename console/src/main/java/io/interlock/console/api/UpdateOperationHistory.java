package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.TimestampedTopicRecord;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Step;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The plan, operations and acknowledgements of one update, read back from the topics.
 *
 * @param plan the steps of its last plan
 * @param plannedMs when that plan reached the journal
 * @param operations all that it sent, in order, those of earlier plans included
 */
record UpdateOperationHistory(List<Step> plan, long plannedMs, List<SentOperation> operations) {
  /** Operations in flight are still answered after their update has been superseded. */
  private static final long LATE_ACK_MS = 2000;

  /** An operation, and its acknowledgement if that has come. */
  record SentOperation(
      Operation operation,
      TimestampedTopicRecord sent,
      @Nullable TimestampedTopicRecord acknowledgement) {}

  private record OperationKey(String switchId, long sequence) {}

  static UpdateOperationHistory read(
      MonitoredNetwork network, long update, String owner, long fromMs, long toMs) {
    List<TimestampedTopicRecord> plans = new ArrayList<>();
    Map<OperationKey, TimestampedTopicRecord> answers = new HashMap<>();
    List<SentOperation> operations = new ArrayList<>();
    long untilMs = Math.max(toMs, toMs + LATE_ACK_MS);
    network
        .history()
        .scan(
            Topic.UPDATE_JOURNAL,
            network.name(),
            fromMs,
            untilMs,
            seen -> {
              if (seen.value() instanceof Acknowledgement ack) {
                answers.putIfAbsent(new OperationKey(ack.getSwitchId(), ack.getSequence()), seen);
              } else if (seen.value() instanceof Plan plan
                  && plan.getOwner().equals(owner)
                  && seen.timeMs() <= toMs) {
                plans.clear();
                plans.add(seen);
              }
              return true;
            });
    network
        .history()
        .scan(
            Topic.COMMANDS,
            network.name(),
            fromMs,
            untilMs,
            seen -> {
              if (seen.value() instanceof Operation sent
                  && sent.getPurpose().getUpdate() == update) {
                TimestampedTopicRecord answer =
                    answers.get(new OperationKey(sent.getSwitchId(), sent.getSequence()));
                operations.add(new SentOperation(sent, seen, answer));
              }
              return true;
            });
    return plans.isEmpty()
        ? new UpdateOperationHistory(List.of(), fromMs, operations)
        : new UpdateOperationHistory(
            ((Plan) plans.get(0).value()).getSteps(), plans.get(0).timeMs(), operations);
  }
}
