package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.console.format.TextTable;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.update.UpdateSchedulerStage;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Why an operation was sent when it was: the entry that released it, and if that was an
 * acknowledgement, why that operation was sent, and so on back.
 */
public final class OperationCauseQuery implements ReplayQuery {
  /**
   * One operation, and the journal entry that released it.
   *
   * @param after the operation whose acknowledgement was the entry
   */
  private record ReleasedOperation(
      String network,
      Operation operation,
      long offset,
      long timeMs,
      String entry,
      @Nullable ReleasedOperation after) {}

  private final SwitchOperationId asked;
  private final List<ReleasedOperation> chain = new ArrayList<>();

  public OperationCauseQuery(SwitchOperationId asked) {
    this.asked = asked;
  }

  @Override
  public Optional<PipelineStage> stage() {
    return Optional.of(UpdateSchedulerStage.STAGE);
  }

  @Override
  public JournalReplay.Observer observe(RecordedStageHistory history) {
    Map<SwitchOperationId, ReleasedOperation> inFlight = new HashMap<>();
    return step -> {
      ReleasedOperation after =
          step.event() instanceof Acknowledgement ack
              ? inFlight.remove(SwitchOperationId.of(ack))
              : null;
      for (Operation operation : step.decision().outputs(Operation.class)) {
        ReleasedOperation released = release(history, step, operation, after);
        inFlight.put(SwitchOperationId.of(operation), released);
        if (SwitchOperationId.of(operation).equals(asked)) {
          for (ReleasedOperation link = released; link != null; link = link.after()) {
            chain.add(link);
          }
        }
      }
    };
  }

  private static ReleasedOperation release(
      RecordedStageHistory history,
      DeciderRunner.ProcessedMessage step,
      Operation operation,
      @Nullable ReleasedOperation after) {
    String entry = step.event() == null ? "" : step.event().getSchema().getName();
    return new ReleasedOperation(
        history.network(),
        operation,
        step.message().offset(),
        step.message().timeMs(),
        entry,
        after);
  }

  @Override
  public void answer(ObjectNode json) {
    ArrayNode links = json.putArray("why");
    for (ReleasedOperation link : found()) {
      links
          .addObject()
          .put("network", link.network())
          .put("operation", SwitchOperationId.of(link.operation()).toString())
          .put("purpose", SwitchOperationId.purpose(link.operation()))
          .put("offset", link.offset())
          .put("time", Instant.ofEpochMilli(link.timeMs()).toString())
          .put("entry", link.entry())
          .put("releasedBy", link.operation().getPurpose().getReleasedBy());
    }
  }

  @Override
  public void answer(PrintWriter out) {
    TextTable table =
        new TextTable("network", "offset", "time", "operation", "does", "released by");
    for (ReleasedOperation link : found()) {
      table.add(
          link.network(),
          link.offset(),
          Instant.ofEpochMilli(link.timeMs()),
          SwitchOperationId.of(link.operation()),
          SwitchOperationId.purpose(link.operation()),
          link.operation().getPurpose().getReleasedBy());
    }
    table.print(out);
  }

  private List<ReleasedOperation> found() {
    if (chain.isEmpty()) {
      throw new BadInputException("--why " + asked + ": no such operation was sent in this span");
    }
    return chain;
  }
}
