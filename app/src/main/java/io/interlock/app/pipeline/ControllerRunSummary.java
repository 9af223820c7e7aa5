package io.interlock.app.pipeline;

import io.interlock.app.cli.CommandOutput;
import io.interlock.console.format.NetworkFileJson;
import io.interlock.console.format.TextTable;
import io.interlock.records.Inspection;
import io.interlock.records.UpdateTotals;
import io.interlock.records.ViolationCounts;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The totals that a run prints at its end. They include earlier runs of the same network.
 *
 * @param inspection the checker's findings, where it answered
 * @param runsChecker whether this process runs a checker
 */
record ControllerRunSummary(
    UpdateTotals totals, Optional<Inspection> inspection, boolean runsChecker) {
  long violations() {
    return inspection
        .map(found -> counts(found).values().stream().mapToLong(n -> n).sum())
        .orElse(0L);
  }

  void print(CommandOutput output) {
    output.result(this::json, this::describe);
  }

  private Map<String, Object> json() {
    Map<String, Object> updates = new LinkedHashMap<>();
    updates.put("completed", totals.getCompleted());
    updates.put("superseded", totals.getSuperseded());
    updates.put("failed", totals.getFailed());
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("intervals", totals.getIntervals());
    json.put("operations", totals.getOperations());
    json.put("updates", updates);
    inspection.ifPresent(
        found -> {
          json.put("violations", counts(found));
          json.put("outsideHarm", found.getOutsideHarm());
          json.put("flows", NetworkFileJson.routes(found.getFlows()));
        });
    return json;
  }

  private void describe(PrintWriter out) {
    String unanswered = runsChecker ? "unknown" : "not checked";
    TextTable table =
        new TextTable("intervals", "operations", "completed", "superseded", "failed", "violations");
    table.add(
        totals.getIntervals(),
        totals.getOperations(),
        totals.getCompleted(),
        totals.getSuperseded(),
        totals.getFailed(),
        inspection.isPresent() ? violations() : unanswered);
    out.println();
    table.print(out);
  }

  private static Map<String, Long> counts(Inspection found) {
    ViolationCounts counts = found.getViolations();
    Map<String, Long> named = new LinkedHashMap<>();
    named.put("blackHole", counts.getBlackHole());
    named.put("loop", counts.getLoop());
    named.put("congestion", counts.getCongestion());
    named.put("mixedVersions", counts.getMixedVersions());
    named.put("tableOverflow", counts.getTableOverflow());
    return named;
  }
}
