package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.console.format.TextTable;
import java.io.PrintWriter;
import java.util.List;

/** Prints a benchmark's report on the terminal. */
record TerminalReportPrinter(PrintWriter out) implements ReportPrinter {
  static void print(BenchmarkReport report, CommandOutput output) {
    output.result(report::json, out -> report.text().accept(new TerminalReportPrinter(out)));
  }

  @Override
  public void line(String text) {
    out.println(text);
  }

  @Override
  public void table(List<String> headings, List<List<?>> rows) {
    TextTable table = new TextTable(headings.toArray(String[]::new));
    rows.forEach(row -> table.add(row.toArray()));
    table.print(out);
  }
}
