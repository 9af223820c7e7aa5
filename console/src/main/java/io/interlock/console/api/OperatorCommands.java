package io.interlock.console.api;

import io.interlock.console.monitor.DeploymentMonitor;
import io.interlock.console.monitor.EventLogEntry;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.LinkEvent;
import io.interlock.records.Slowdown;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;

/** Writes an operator's commands to the journals, and waits for the deciders' answers. */
public final class OperatorCommands {
  private static final Duration RESULT_TIMEOUT = Duration.ofSeconds(20);

  private final KafkaRecordPublisher publisher;
  private final DeploymentMonitor monitor;
  private final boolean emulated;

  public OperatorCommands(
      KafkaRecordPublisher publisher, DeploymentMonitor monitor, boolean emulated) {
    this.publisher = publisher;
    this.monitor = monitor;
    this.emulated = emulated;
  }

  /**
   * Submits a command, and returns a description of what was done.
   *
   * @param action one that a {@link Control} can hold
   * @throws OperatorCommandRefusedException if nothing was done
   * @throws CommandFailedException if no answer came in time
   */
  public String submit(String network, String by, Object action) {
    if (!emulated && (action instanceof LinkEvent || action instanceof Slowdown)) {
      throw new OperatorCommandRefusedException(
          "faults can be injected only into emulated switches");
    }
    Control control = new Control(UUID.randomUUID().toString(), by, action);
    CompletableFuture<ControlResult> answer = monitor.resultOf(control);
    try {
      ControlResult result =
          publisher
              .publish(journalOf(action), network, control)
              .thenCompose(stored -> answer)
              .orTimeout(RESULT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
              .join();
      if (result.getRefusal().isPresent()) {
        throw new OperatorCommandRefusedException(result.getRefusal().get());
      }
      return EventLogEntry.describe(action);
    } catch (CompletionException e) {
      throw new CommandFailedException(
          "no stage has answered; the command may still take effect once its stage runs", e);
    } finally {
      answer.cancel(false);
    }
  }

  private static Topic journalOf(Object action) {
    if (action instanceof Drain) {
      return Topic.TE_JOURNAL;
    }
    return action instanceof LinkEvent ? Topic.INGEST_JOURNAL : Topic.UPDATE_JOURNAL;
  }
}
