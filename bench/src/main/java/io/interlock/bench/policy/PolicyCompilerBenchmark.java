package io.interlock.bench.policy;

import static io.interlock.bench.report.ReportNumbers.figure;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.bench.report.SvgChart;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Measures the compiler of packet programs on the kinds of input that the thesis used. */
public final class PolicyCompilerBenchmark {
  /** Table 3.1 of the thesis, by rounds. */
  private static final Map<Integer, String> PUBLISHED_RULES =
      Map.of(10, "61,856 of 3,898,434", 50, "224,098 of 3,898,434");

  /** Table 5.3 of the thesis, in the order of the results of {@link MiddleboxBypassBenchmark}. */
  private static final List<String> PUBLISHED_COMPILE_MS =
      List.of("1,300 / 4,500", "1,400 / 10,800", "4,200 / 11,500");

  private record Result(
      List<TableMergingBenchmark.Result> loops,
      List<ProgramRulePlacementBenchmark.Result> placement,
      List<MiddleboxBypassBenchmark.Result> dandelion) {}

  private PolicyCompilerBenchmark() {}

  /**
   * Runs all three parts.
   *
   * @param seeds the random loops and networks for each figure
   * @param plot where to draw search time against rounds, if anywhere
   */
  public static BenchmarkReport run(int seeds, @Nullable Path plot) {
    Result result =
        new Result(
            TableMergingBenchmark.run(seeds),
            ProgramRulePlacementBenchmark.run(),
            MiddleboxBypassBenchmark.run(seeds));
    if (plot != null) {
      SvgChart.lines(
              "Search for the best " + TableMergingBenchmark.TABLES + " tables",
              "Rounds of the loop",
              "ms",
              Arrays.stream(TableMergingBenchmark.ROUNDS).asDoubleStream().toArray())
          .series(
              "first k rounds",
              result.loops().stream().mapToDouble(TableMergingBenchmark.Result::searchMs).toArray())
          .series(
              "unrolled",
              result.loops().stream()
                  .mapToDouble(TableMergingBenchmark.Result::unrolledSearchMs)
                  .toArray())
          .write(plot);
    }
    return new BenchmarkReport(
        result,
        out -> {
          printLoops(result.loops(), out);
          printPlacement(result.placement(), out);
          printBypass(result.dandelion(), out);
        });
  }

  private static void printLoops(List<TableMergingBenchmark.Result> results, ReportPrinter out) {
    out.line(
        "Loops of 10 variables in at most " + TableMergingBenchmark.TABLES + " tables (medians)");
    List<List<?>> rows = new ArrayList<>();
    for (TableMergingBenchmark.Result row : results) {
      rows.add(
          List.of(
              row.rounds(),
              figure(row.singleTableRules(), 0),
              figure(row.mergedRules(), 0),
              figure(row.unrolledRules(), 0),
              figure(row.searchMs(), 1),
              figure(row.unrolledSearchMs(), 1),
              row.cutShort(),
              PUBLISHED_RULES.getOrDefault(row.rounds(), "")));
    }
    out.table(
        List.of(
            "Rounds",
            "One table",
            "Merged",
            "Unrolled",
            "Search, ms",
            "Unrolled, ms",
            "Cut short",
            "Thesis's rules"),
        rows);
  }

  private static void printPlacement(
      List<ProgramRulePlacementBenchmark.Result> results, ReportPrinter out) {
    out.line("");
    out.line("Placement. In the thesis, time grows with the paths and not with the switches.");
    List<List<?>> rows = new ArrayList<>();
    for (ProgramRulePlacementBenchmark.Result row : results) {
      rows.add(
          List.of(
              row.switches(),
              row.paths(),
              row.tests(),
              row.fullestEarly(),
              row.fullestBalanced(),
              figure(row.earlyMs(), 0),
              figure(row.balancedMs(), 0)));
    }
    out.table(
        List.of(
            "Switches",
            "Paths",
            "Tests",
            "Fullest, early",
            "balanced",
            "Compile ms, early",
            "balanced"),
        rows);
  }

  private static void printBypass(
      List<MiddleboxBypassBenchmark.Result> results, ReportPrinter out) {
    out.line("");
    out.line(
        "Shared verdicts / always crossing (means). The thesis gains nearly 3 times with 3 middleboxes.");
    List<List<?>> rows = new ArrayList<>();
    for (int place = 0; place < results.size(); place++) {
      MiddleboxBypassBenchmark.Result row = results.get(place);
      Function<ToDoubleFunction<MiddleboxBypassBenchmark.Figures>, String> both =
          of ->
              figure(of.applyAsDouble(row.shared()), 1)
                  + " / "
                  + figure(of.applyAsDouble(row.crossing()), 1);
      rows.add(
          List.of(
              row.middleboxes(),
              row.stateful(),
              both.apply(MiddleboxBypassBenchmark.Figures::latencyMs),
              both.apply(MiddleboxBypassBenchmark.Figures::throughputMbps),
              figure(row.shared().throughputMbps() / row.crossing().throughputMbps(), 1),
              both.apply(MiddleboxBypassBenchmark.Figures::compileMs),
              PUBLISHED_COMPILE_MS.get(place)));
    }
    out.table(
        List.of(
            "Middleboxes",
            "Stateful",
            "Latency, ms",
            "Mbit/s",
            "Gain",
            "Compile ms",
            "Thesis's ms"),
        rows);
  }
}
