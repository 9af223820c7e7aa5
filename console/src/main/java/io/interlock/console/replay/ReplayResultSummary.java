package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.console.format.TextTable;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.replay.ReplayDifference;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** How many records were replayed, and how many differed, for each journal and network. */
public final class ReplayResultSummary {
  private record Row(String stage, String network, long records, long differences) {}

  private final boolean verified;
  private final List<Row> rows = new ArrayList<>();
  private Optional<ReplayDifference> first = Optional.empty();

  public ReplayResultSummary(boolean verified) {
    this.verified = verified;
  }

  public void add(RecordedStageHistory history, JournalReplay replay) {
    rows.add(
        new Row(history.stage().name(), history.network(), replay.records(), replay.differences()));
    first = first.or(replay::first);
  }

  public long differences() {
    return rows.stream().mapToLong(Row::differences).sum();
  }

  public ObjectNode json() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    count(json, rows.stream().mapToLong(Row::records).sum(), differences());
    ArrayNode journals = json.putArray("journals");
    for (Row row : rows) {
      ObjectNode journal =
          journals.addObject().put("stage", row.stage()).put("network", row.network());
      count(journal, row.records(), row.differences());
    }
    first.ifPresent(difference -> json.putPOJO("firstDifference", difference));
    return json;
  }

  private void count(ObjectNode json, long records, long differences) {
    json.put("records", records);
    if (verified) {
      json.put("differences", differences);
    }
  }

  public void describe(PrintWriter out) {
    TextTable table = new TextTable("journal", "network", "records", "differences");
    for (Row row : rows) {
      table.add(row.stage(), row.network(), row.records(), verified ? row.differences() : "-");
    }
    table.print(out);
    first.ifPresent(
        difference -> {
          out.printf(
              "%nThe first difference is at offset %d of the %s journal of %s, on %s.%n",
              difference.offset(), difference.stage(), difference.network(), difference.topic());
          out.println("  recorded: " + TextTable.printable(difference.recorded()));
          out.println("  replayed: " + TextTable.printable(difference.replayed()));
        });
  }
}
