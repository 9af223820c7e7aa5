package io.interlock.app.pipeline;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.ShutdownSignal;
import io.interlock.console.format.ProgressLineFormatter;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowsOnFallback;
import io.interlock.records.Inspection;
import io.interlock.records.NetworkView;
import io.interlock.records.UpdateProgress;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Follows what the pipeline reports of one network, and tells the user of each thing that happens.
 */
final class RunProgressWatcher implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PROGRESS_EVERY = Duration.ofSeconds(5);
  private static final Duration OPERATIONS_EVERY = Duration.ofSeconds(3);

  private final ControllerPipeline pipeline;
  private final ShutdownSignal stop;
  private final String network;
  private final CommandOutput output;
  private final ProgressLineFormatter formatter;
  private final KafkaTopicFollower follower;
  private UpdateTotals totals = new UpdateTotals(0L, 0L, 0L, 0L, 0L);
  private @Nullable UpdateReport lastRoutingUpdate;
  private @Nullable NetworkView view;
  private @Nullable Inspection inspection;
  private @Nullable String failedSolve;
  private Instant lastProgressShown = Instant.MIN;

  /** Catches up, silently, on what happened before. */
  RunProgressWatcher(
      ControllerPipeline pipeline,
      ShutdownSignal stop,
      String network,
      CommandOutput output,
      ProgressLineFormatter formatter) {
    this.pipeline = pipeline;
    this.stop = stop;
    this.network = network;
    this.output = output;
    this.formatter = formatter;
    follower =
        new KafkaTopicFollower(
            pipeline.connection().cluster(),
            List.of(Topic.REPORTS, Topic.NETWORKS, Topic.DEAD_LETTERS, Topic.PROGRESS));
    while (!follower.hasReadHistory() && !stop.isRequested()) {
      follower
          .pollSkipping(Inspection.getClassSchema(), Duration.ofMillis(10))
          .forEach(this::remember);
    }
  }

  UpdateTotals totals() {
    return totals;
  }

  /** The last routing update that ended. */
  Optional<UpdateReport> lastRoutingUpdate() {
    return Optional.ofNullable(lastRoutingUpdate);
  }

  Optional<NetworkView> view() {
    return Optional.ofNullable(view);
  }

  Optional<Inspection> inspection() {
    return Optional.ofNullable(inspection);
  }

  /**
   * Follows the reports until the condition holds, and prints what it is waiting for at doubling
   * intervals.
   *
   * @return false if a stop was requested first
   */
  boolean await(String activity, BooleanSupplier condition) {
    Instant began = Instant.now();
    for (int periods = 1; !condition.getAsBoolean(); periods *= 2) {
      Instant next = began.plus(PROGRESS_EVERY.multipliedBy(periods));
      if (!awaitQuietly(() -> condition.getAsBoolean() || Instant.now().isAfter(next))) {
        return false;
      }
      if (!condition.getAsBoolean() && !showedProgressLately()) {
        output.progress(
            "  still " + activity + " after " + PROGRESS_EVERY.toSeconds() * periods + " s");
      }
    }
    return true;
  }

  /** Follows the reports until the condition holds, without saying what it is waiting for. */
  boolean awaitQuietly(BooleanSupplier condition) {
    while (!stop.isRequested()) {
      if (condition.getAsBoolean()) {
        return true;
      }
      pipeline.checkHealth();
      poll();
    }
    return false;
  }

  void poll() {
    List<ReceivedRecord> polled = new ArrayList<>(follower.poll(POLL));
    // These belong below their update's report, which is on another topic.
    polled.sort(Comparator.comparing(received -> received.value() instanceof FlowsOnFallback));
    for (ReceivedRecord received : polled) {
      remember(received);
      if (received.value() instanceof UpdateProgress) {
        if (showedProgressLately()) {
          continue;
        }
        lastProgressShown = Instant.now();
      }
      formatter.linesFor(received).forEach(output::progress);
      if (received.network().equals(network)
          && received.value() instanceof DeadLetter letter
          && isOfFailedSolve(letter)) {
        failedSolve = letter.getReason();
      }
    }
  }

  private boolean showedProgressLately() {
    return Instant.now().minus(OPERATIONS_EVERY).isBefore(lastProgressShown);
  }

  /** Why a solve has failed since this was last asked. No update will come of it. */
  Optional<String> takeFailedSolve() {
    Optional<String> reason = Optional.ofNullable(failedSolve);
    failedSolve = null;
    return reason;
  }

  private static boolean isOfFailedSolve(DeadLetter letter) {
    try {
      return letter.getTopic().equals(Topic.TE_JOURNAL.topicName())
          && Codec.decode(letter.getValue().map(ByteBuffer::array).orElse(null))
              instanceof WorkFailed;
    } catch (BadInputException unreadable) {
      return false;
    }
  }

  private void remember(ReceivedRecord received) {
    if (!received.network().equals(network)) {
      return;
    }
    if (received.value() instanceof UpdateReport report) {
      totals = report.getTotals();
      if (MonitoredNetwork.isRouting(report)) {
        lastRoutingUpdate = report;
      }
    } else if (received.value() instanceof NetworkView newest) {
      view = newest;
    } else if (received.value() instanceof Inspection answer) {
      inspection = answer;
    }
  }

  @Override
  public void close() {
    follower.close();
  }
}
