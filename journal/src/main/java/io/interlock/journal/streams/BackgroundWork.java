package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaProvenanceHeaders;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.PipelineStage;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one network's timer and long tasks off the stream thread. Both write their results to the
 * journal, outside the stream's transaction. That is safe because a decider ignores a tick or a
 * result that it is not waiting for, and it means that an idle stage commits no transactions.
 */
final class BackgroundWork implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundWork.class);
  private static final long RETRY_MS = 1000;

  /** The publisher and threads that all networks of one stage share. */
  record SharedResources(
      PipelineStage stage,
      KafkaRecordPublisher publisher,
      ScheduledExecutorService timers,
      ExecutorService workers) {}

  private final SharedResources resources;
  private final String network;
  private final Map<String, Future<?>> running = new HashMap<>();
  private @Nullable Future<?> timer;
  private long dueMs = Long.MAX_VALUE;
  private boolean closed;

  /** The due time of the latest tick that was written, until the decider has taken it. */
  private long unreadTickMs = Long.MIN_VALUE;

  BackgroundWork(SharedResources resources, String network) {
    this.resources = resources;
    this.network = network;
  }

  /**
   * Writes the settings to the journal, and then tells the decider that its timer and tasks were
   * lost.
   */
  synchronized void resume(List<SpecificRecord> settings) {
    var unused =
        runAfter(
            0,
            () -> {
              settings.forEach(this::write);
              write(new Resumed());
            });
  }

  /**
   * Sets the timer and starts the tasks that a decision asks for.
   *
   * @param offset the entry's offset in the journal
   * @param basisOffset what the decider calls that offset
   */
  synchronized void schedule(Decision decision, long offset, long basisOffset) {
    decision.wakeAtMs().ifPresent(this::wakeAt);
    for (Decision.BackgroundTask work : decision.backgroundTasks()) {
      Future<?> older =
          running.put(
              work.name(), resources.workers().submit(() -> run(work, offset, basisOffset)));
      if (older != null) {
        older.cancel(true);
      }
    }
  }

  /** Notes that the decider has taken a tick, before its decision is scheduled. */
  synchronized void took(Tick tick) {
    if (tick.getDueMs() >= unreadTickMs) {
      unreadTickMs = Long.MIN_VALUE;
    }
  }

  /** A decider that is behind asks for the same time at every entry until it reaches the tick. */
  private void wakeAt(long timeMs) {
    if (timeMs < dueMs && timeMs > unreadTickMs) {
      if (timer != null) {
        timer.cancel(false);
      }
      dueMs = timeMs;
      timer = runAfter(timeMs - System.currentTimeMillis(), () -> fire(timeMs));
    }
  }

  private void fire(long timeMs) {
    synchronized (this) {
      if (dueMs == timeMs) {
        dueMs = Long.MAX_VALUE;
      }
      unreadTickMs = Math.max(unreadTickMs, timeMs);
    }
    write(new Tick(timeMs));
  }

  private void run(Decision.BackgroundTask work, long offset, long basisOffset) {
    SpecificRecord result;
    try {
      result = work.task().get();
    } catch (CancellationException e) {
      return;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError | LinkageError e) {
      LOG.error("Work '{}' of network {} failed", work.name(), network, e);
      write(new WorkFailed(work.name(), basisOffset, e.toString()));
      return;
    }
    if (!Thread.currentThread().isInterrupted()) {
      String stage = resources.stage().name();
      // Write on the timer thread, where no interrupt can stop a record between its chunks.
      var unused =
          runAfter(
              0,
              () ->
                  write(
                      result,
                      index ->
                          List.of(
                              KafkaProvenanceHeaders.origin(
                                  new OriginatingDecision(stage, work.name(), offset, index)))));
    }
  }

  private void write(SpecificRecord record) {
    write(record, index -> List.of());
  }

  private void write(SpecificRecord record, IntFunction<List<Header>> headers) {
    try {
      var unused =
          resources
              .publisher()
              .publish(resources.stage().journal(), network, record, headers)
              .exceptionally(
                  error -> {
                    retry(error, record, headers);
                    return null;
                  });
    } catch (KafkaException | IllegalStateException e) {
      retry(e, record, headers);
    }
  }

  private synchronized void retry(
      Throwable error, SpecificRecord record, IntFunction<List<Header>> headers) {
    if (runAfter(RETRY_MS, () -> write(record, headers)) != null) {
      LOG.warn("Will write a {} again: {}", record.getSchema().getName(), error.toString());
    }
  }

  private synchronized @Nullable Future<?> runAfter(long delayMs, Runnable action) {
    return closed ? null : resources.timers().schedule(action, delayMs, TimeUnit.MILLISECONDS);
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (timer != null) {
      timer.cancel(false);
    }
    running.values().forEach(work -> work.cancel(true));
  }
}
