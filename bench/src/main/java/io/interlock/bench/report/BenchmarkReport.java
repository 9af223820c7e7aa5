package io.interlock.bench.report;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * What a benchmark measured, in the two forms that the command line offers.
 *
 * @param json records, maps and lists, whose component names and keys become the JSON fields
 * @param text prints the same results for people
 */
public record BenchmarkReport(Object json, Consumer<ReportPrinter> text) {
  /** A report of these tables, each under its own name in JSON. */
  public static BenchmarkReport of(List<ResultTable> tables) {
    Map<String, Object> json = new LinkedHashMap<>();
    tables.forEach(table -> json.put(table.name(), table.rows()));
    return new BenchmarkReport(json, out -> tables.forEach(table -> table.print(out)));
  }
}
