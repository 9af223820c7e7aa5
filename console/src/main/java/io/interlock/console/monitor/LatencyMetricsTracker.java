package io.interlock.console.monitor;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import java.util.Map;

/**
 * Times one network's solves and operations by the brokers' timestamps, since a decider's records
 * cannot hold measured times, which would differ on replay.
 */
final class LatencyMetricsTracker {
  private static final int MAX_ENTRIES = 256;
  private static final int MAX_OPERATIONS = 20_000;

  private record OperationKey(String switchId, long session, long sequence) {}

  private final String network;
  private final MetricsEventListener metrics;
  private final Map<Long, Long> entryTimesMs = RecentItemsBuffer.boundedMap(MAX_ENTRIES);
  private final Map<OperationKey, Long> firstSeenMs = RecentItemsBuffer.boundedMap(MAX_OPERATIONS);

  LatencyMetricsTracker(String network, MetricsEventListener metrics) {
    this.network = network;
    this.metrics = metrics;
  }

  void onPlannerEntry(KafkaMessage message) {
    entryTimesMs.put(message.offset(), message.timeMs());
    OriginatingDecision origin = message.origin();
    if (origin != null && origin.isBackgroundResult() && origin.index() == 0) {
      Long beganMs = entryTimesMs.get(origin.offset());
      if (beganMs != null) {
        metrics.onSolveFinished(network, message.timeMs() - beganMs);
      }
    }
  }

  void on(Operation operation, long timeMs) {
    pair(
        new OperationKey(operation.getSwitchId(), operation.getSession(), operation.getSequence()),
        timeMs);
  }

  void on(Acknowledgement ack, long timeMs) {
    pair(new OperationKey(ack.getSwitchId(), ack.getSession(), ack.getSequence()), timeMs);
  }

  /**
   * Matches an operation with its acknowledgement. They are on different topics, so either may be
   * read first.
   */
  private void pair(OperationKey sent, long timeMs) {
    Long otherMs = firstSeenMs.remove(sent);
    if (otherMs == null) {
      firstSeenMs.put(sent, timeMs);
    } else {
      metrics.onAcknowledgement(network, Math.abs(timeMs - otherMs));
    }
  }
}
