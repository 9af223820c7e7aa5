package io.interlock.bench.report;

import java.util.List;

/** Where a benchmark prints its results for people. The implementation lays out the columns. */
public interface ReportPrinter {
  void line(String text);

  /** Each row has one cell for each heading. */
  void table(List<String> headings, List<List<?>> rows);
}
