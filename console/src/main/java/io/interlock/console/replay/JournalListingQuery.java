package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.console.format.AvroRecordJson;
import io.interlock.console.format.TextTable;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.schemas.decider.Decision;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;

/** Lists the journal entries that match a filter, each with the records that it produced. */
public final class JournalListingQuery implements ReplayQuery {
  private static final int WIDTH = 200;

  private record Line(
      RecordedStageHistory track,
      DeciderRunner.ProcessedMessage step,
      List<Decision.Output> outputs) {}

  private final JournalRecordFilter filter;
  private final int limit;
  private final List<Line> lines = new ArrayList<>();
  private long leftOut;

  public JournalListingQuery(JournalRecordFilter filter, int limit) {
    this.filter = filter;
    this.limit = limit;
  }

  @Override
  public JournalReplay.Observer observe(RecordedStageHistory history) {
    // An acknowledgement names no update or flow, so it is shown if its operation was.
    Set<SwitchOperationId> awaited = new HashSet<>();
    return step -> {
      List<Decision.Output> outputs =
          step.decision().outputs().stream().filter(out -> filter.accepts(out.value())).toList();
      for (Decision.Output output : outputs) {
        if (output.value() instanceof Operation operation) {
          awaited.add(SwitchOperationId.of(operation));
        }
      }
      SpecificRecord event = step.event();
      boolean answers =
          event instanceof Acknowledgement ack && awaited.remove(SwitchOperationId.of(ack));
      if (answers || !outputs.isEmpty() || (event != null && filter.accepts(event))) {
        if (lines.size() < limit) {
          lines.add(new Line(history, step, outputs));
        } else {
          leftOut++;
        }
      }
    };
  }

  @Override
  public void answer(ObjectNode json) {
    ArrayNode entries = json.putArray("entries");
    for (Line line : lines) {
      ObjectNode entry =
          entries
              .addObject()
              .put("stage", line.track().stage().name())
              .put("network", line.track().network())
              .put("offset", line.step().message().offset())
              .put("time", time(line));
      SpecificRecord event = line.step().event();
      entry.set(
          "event",
          event == null ? JsonNodeFactory.instance.nullNode() : AvroRecordJson.typed(event));
      ArrayNode outputs = entry.putArray("outputs");
      for (Decision.Output output : line.outputs()) {
        outputs.add(AvroRecordJson.typed(output.value()).put("topic", output.topic().topicName()));
      }
    }
    json.put("entriesLeftOut", leftOut);
  }

  @Override
  public void answer(PrintWriter out) {
    if (lines.isEmpty() && leftOut == 0) {
      out.println("No entry matches.");
    }
    for (Line line : lines) {
      SpecificRecord event = line.step().event();
      out.printf(
          "%s %s %d  %s  %s%n",
          line.track().network(),
          line.track().stage().name(),
          line.step().message().offset(),
          time(line),
          event == null ? "unreadable" : brief(event));
      line.outputs().forEach(output -> out.println("    -> " + brief(output.value())));
    }
    if (leftOut > 0) {
      out.println("and " + leftOut + " more; raise --limit to see them");
    }
  }

  /** A record in one line. */
  private static String brief(SpecificRecord record) {
    String text;
    if (record instanceof Operation operation) {
      text =
          "Operation "
              + SwitchOperationId.of(operation)
              + " "
              + SwitchOperationId.purpose(operation);
    } else if (record instanceof Acknowledgement ack) {
      text =
          "Acknowledgement %s after %s ms%s"
              .formatted(
                  SwitchOperationId.of(ack),
                  TextTable.figure(ack.getTookMs(), 1),
                  ack.getRefusal().map(refusal -> ", refused: " + refusal.getReason()).orElse(""));
    } else {
      text = record.getSchema().getName() + " " + AvroRecordJson.of(record);
    }
    return TextTable.printable(text.length() <= WIDTH ? text : text.substring(0, WIDTH) + "...");
  }

  private static String time(Line line) {
    return Instant.ofEpochMilli(line.step().message().timeMs()).toString();
  }
}
