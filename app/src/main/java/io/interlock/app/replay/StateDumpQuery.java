package io.interlock.app.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.app.cli.TextTable;
import io.interlock.console.format.AvroRecordJson;
import io.interlock.journal.replay.Replay;
import io.interlock.journal.replay.Track;
import io.interlock.update.SchedulerStage;
import io.interlock.update.dispatch.Inspector;
import io.interlock.update.dispatch.PlanView;
import java.io.PrintWriter;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** Each decider's rows at the end of the span, and what the scheduler's steps were waiting for. */
public final class StateDumpQuery implements ReplayQuery {
  private final JournalRecordFilter filter;
  private final ArrayNode states = JsonNodeFactory.instance.arrayNode();

  public StateDumpQuery(JournalRecordFilter filter) {
    this.filter = filter;
  }

  @Override
  public void conclude(Track track, Replay replay) {
    ObjectNode state =
        states.addObject().put("stage", track.stage().name()).put("network", track.network());
    SortedMap<String, SpecificRecord> stored = replay.host().state();
    ObjectNode rows = state.putObject("rows");
    stored.forEach(
        (key, row) -> {
          if (filter.accepts(row)) {
            rows.set(key, AvroRecordJson.typed(row));
          }
        });
    ArrayNode waiting = state.putArray("waiting");
    if (track.stage().equals(SchedulerStage.STAGE)) {
      for (PlanView plan : Inspector.of(stored).plans()) {
        for (PlanView.Node step : plan.steps()) {
          if (step.status() != PlanView.Status.DONE && filter.accepts(plan, step)) {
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
