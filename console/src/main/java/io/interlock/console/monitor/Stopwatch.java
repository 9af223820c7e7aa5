package io.interlock.console.monitor;

import io.interlock.journal.host.Message;
import io.interlock.journal.host.Origin;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import java.util.Map;

/**
 * Times one network's solves and operations by the brokers' timestamps, since records that must
 * replay can hold no timing.
 */
final class Stopwatch {
  private static final int MOST_ENTRIES = 256;
  private static final int MOST_OPERATIONS = 20_000;

  private record Sent(String switchId, long session, long sequence) {}

  private final String network;
  private final Measurements measurements;
  private final Map<Long, Long> entryTimesMs = Recent.map(MOST_ENTRIES);
  private final Map<Sent, Long> firstSeenMs = Recent.map(MOST_OPERATIONS);

  Stopwatch(String network, Measurements measurements) {
    this.network = network;
    this.measurements = measurements;
  }

  void onPlannerEntry(Message message) {
    entryTimesMs.put(message.offset(), message.timeMs());
    Origin origin = message.origin();
    if (origin != null && origin.isAside() && origin.index() == 0) {
      Long beganMs = entryTimesMs.get(origin.offset());
      if (beganMs != null) {
        measurements.solved(network, message.timeMs() - beganMs);
      }
    }
  }

  void on(Operation operation, long timeMs) {
    pair(
        new Sent(operation.getSwitchId(), operation.getSession(), operation.getSequence()), timeMs);
  }

  void on(Acknowledgement ack, long timeMs) {
    pair(new Sent(ack.getSwitchId(), ack.getSession(), ack.getSequence()), timeMs);
  }

  /** The two are on different topics, so either may be read first. */
  private void pair(Sent sent, long timeMs) {
    Long otherMs = firstSeenMs.remove(sent);
    if (otherMs == null) {
      firstSeenMs.put(sent, timeMs);
    } else {
      measurements.acknowledged(network, Math.abs(timeMs - otherMs));
    }
  }
}
