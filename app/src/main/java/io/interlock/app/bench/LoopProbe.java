package io.interlock.app.bench;

import io.interlock.app.run.Testbed;
import io.interlock.journal.client.Follower;
import io.interlock.journal.client.Unpacker.Received;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;

/**
 * Stands where the bridge does, for switches that take no time, and notes when each operation came.
 */
final class LoopProbe implements AutoCloseable {
  private static final Duration STALLED = Duration.ofSeconds(60);

  /** The times between one operation and the next, and how many were seen through in a second. */
  record Figures(double medianMs, double p99Ms, double perSecond) {}

  private final Testbed testbed;
  private final Follower commands;

  LoopProbe(Testbed testbed) {
    this.testbed = testbed;
    commands = new Follower(testbed.cluster(), List.of(Topic.COMMANDS));
    commands.skipHistory();
  }

  /**
   * Acknowledges this many operations on a topic, each as it comes.
   *
   * @param awaitTaken returns once the other side has taken the last acknowledgement
   */
  Figures answer(int operations, Topic answers, Runnable awaitTaken) {
    long[] arrivedNanos = new long[operations];
    long deadline = System.nanoTime() + STALLED.toNanos();
    for (int count = 0; count < operations; ) {
      for (Received received : commands.poll(Duration.ofMillis(100))) {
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
          var unused = testbed.publisher().publish(answers, received.network(), ack);
        }
      }
      if (System.nanoTime() > deadline) {
        throw new FailureException(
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
