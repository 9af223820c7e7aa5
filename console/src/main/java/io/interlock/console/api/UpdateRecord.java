package io.interlock.console.api;

import io.interlock.console.monitor.Sighting;
import io.interlock.console.monitor.WatchedNetwork;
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
 * What the topics hold of one update.
 *
 * @param plan the steps of its last plan
 * @param plannedMs when that plan reached the journal
 * @param operations all that it sent, in order, those of earlier plans included
 */
record UpdateRecord(List<Step> plan, long plannedMs, List<Exchange> operations) {
  /** Operations in flight are still answered after their update has been superseded. */
  private static final long STRAGGLERS_MS = 2000;

  /** An operation, and its acknowledgement if that has come. */
  record Exchange(Operation operation, Sighting sent, @Nullable Sighting answer) {}

  private record Sent(String switchId, long sequence) {}

  static UpdateRecord read(
      WatchedNetwork network, long update, String owner, long fromMs, long toMs) {
    List<Sighting> plans = new ArrayList<>();
    Map<Sent, Sighting> answers = new HashMap<>();
    List<Exchange> operations = new ArrayList<>();
    long untilMs = Math.max(toMs, toMs + STRAGGLERS_MS);
    network
        .archive()
        .scan(
            Topic.UPDATE_JOURNAL,
            network.name(),
            fromMs,
            untilMs,
            seen -> {
              if (seen.value() instanceof Acknowledgement ack) {
                answers.putIfAbsent(new Sent(ack.getSwitchId(), ack.getSequence()), seen);
              } else if (seen.value() instanceof Plan plan
                  && plan.getOwner().equals(owner)
                  && seen.timeMs() <= toMs) {
                plans.clear();
                plans.add(seen);
              }
              return true;
            });
    network
        .archive()
        .scan(
            Topic.COMMANDS,
            network.name(),
            fromMs,
            untilMs,
            seen -> {
              if (seen.value() instanceof Operation sent
                  && sent.getPurpose().getUpdate() == update) {
                Sighting answer = answers.get(new Sent(sent.getSwitchId(), sent.getSequence()));
                operations.add(new Exchange(sent, seen, answer));
              }
              return true;
            });
    return plans.isEmpty()
        ? new UpdateRecord(List.of(), fromMs, operations)
        : new UpdateRecord(
            ((Plan) plans.get(0).value()).getSteps(), plans.get(0).timeMs(), operations);
  }
}
