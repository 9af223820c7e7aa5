package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.console.format.AvroRecordJson;
import io.interlock.console.format.TextTable;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.dispatch.UpdatePlanView;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.io.PrintWriter;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** Each decider's rows at the end of the span, and what the scheduler's steps were waiting for. */
public final class DeciderStateDumpQuery implements ReplayQuery {
  private final JournalRecordFilter filter;
  private final ArrayNode states = JsonNodeFactory.instance.arrayNode();

  public DeciderStateDumpQuery(JournalRecordFilter filter) {
    this.filter = filter;
  }

  @Override
  public void conclude(RecordedStageHistory history, JournalReplay replay) {
    ObjectNode state =
        states.addObject().put("stage", history.stage().name()).put("network", history.network());
    SortedMap<String, SpecificRecord> stored = replay.runner().state();
    ObjectNode rows = state.putObject("rows");
    stored.forEach(
        (key, row) -> {
          if (filter.accepts(row)) {
            rows.set(key, AvroRecordJson.typed(row));
          }
        });
    ArrayNode waiting = state.putArray("waiting");
    if (history.stage().equals(UpdateSchedulerStage.STAGE)) {
      for (UpdatePlanView plan : UpdateSchedulerInspector.of(stored).plans()) {
        for (UpdatePlanView.StepView step : plan.steps()) {
          if (step.status() != UpdatePlanView.Status.DONE && filter.accepts(plan, step)) {
            waiting
                .addObject()
                .put("owner", plan.owner())
                .put("step", step.number())
                .put("does", step.label())
                .put("waitsFor", step.waitsFor());
          }
        }
      }
    }
  }

  @Override
  public void answer(ObjectNode json) {
    json.set("states", states);
  }

  @Override
  public void answer(PrintWriter out) {
    for (var state : states) {
      out.println(
          "State of " + state.path("stage").asText() + " for " + state.path("network").asText());
      for (var row : state.path("rows").properties()) {
        out.println(TextTable.printable("  " + row.getKey() + " = " + row.getValue()));
      }
      for (var step : state.path("waiting")) {
        out.println(
            TextTable.printable(
                "  %s step %s (%s) waits for %s"
                    .formatted(
                        step.path("owner").asText(),
                        step.path("step"),
                        step.path("does").asText(),
                        step.path("waitsFor").asText())));
      }
    }
  }
}
