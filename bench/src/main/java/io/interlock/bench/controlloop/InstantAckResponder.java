package io.interlock.bench.controlloop;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;

/**
 * Replaces the bridge and its switches: acknowledges each operation at once, and records when it
 * arrived.
 */
final class InstantAckResponder implements AutoCloseable {
  private static final Duration STALLED = Duration.ofSeconds(60);

  /** The times between one operation and the next, and how many were completed in a second. */
  record Figures(double medianMs, double p99Ms, double perSecond) {}

  private final BenchmarkBroker broker;
  private final KafkaTopicFollower commands;

  InstantAckResponder(BenchmarkBroker broker) {
    this.broker = broker;
    commands = new KafkaTopicFollower(broker.cluster(), List.of(Topic.COMMANDS));
    commands.skipHistory();
  }

  /**
   * Acknowledges this many operations on a topic, each as it comes.
   *
   * @param awaitTaken returns once the other side has taken the last acknowledgement
   */
  Figures acknowledge(int operations, Topic answers, Runnable awaitTaken) {
    long[] arrivedNanos = new long[operations];
    long deadline = System.nanoTime() + STALLED.toNanos();
    for (int count = 0; count < operations; ) {
      for (ReceivedRecord received : commands.poll(Duration.ofMillis(100))) {
        if (received.value() instanceof Operation operation) {
          arrivedNanos[count++] = System.nanoTime();
          deadline = arrivedNanos[count - 1] + STALLED.toNanos();
          Acknowledgement ack =
              new Acknowledgement(
                  operation.getSwitchId(),
                  operation.getSession(),
                  operation.getSequence(),
                  0.0,
                  null);
          var unused = broker.publisher().publish(answers, received.network(), ack);
        }
      }
      if (System.nanoTime() > deadline) {
        throw new CommandFailedException(
            "the loop stalled after " + count + " of " + operations + " operations");
      }
    }
    awaitTaken.run();
    return figures(arrivedNanos, System.nanoTime());
  }

  private static Figures figures(long[] arrivedNanos, long endNanos) {
    double[] stepsMs = new double[arrivedNanos.length - 1];
    Arrays.setAll(stepsMs, step -> (arrivedNanos[step + 1] - arrivedNanos[step]) / 1e6);
    double seconds = (endNanos - arrivedNanos[0]) / 1e9;
    Arrays.sort(stepsMs);
    return new Figures(
        stepsMs[stepsMs.length / 2],
        stepsMs[stepsMs.length * 99 / 100],
        arrivedNanos.length / seconds);
  }

  @Override
  public void close() {
    commands.close();
  }
}
