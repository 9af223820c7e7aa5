package io.interlock.bench.tcam;

import static io.interlock.bench.report.ReportNumbers.figure;
import static io.interlock.bench.report.ReportNumbers.percent;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.bench.report.SampleStatistics;
import io.interlock.bench.report.SvgChart;
import io.interlock.bench.tcam.TcamMethodComparison.SuccessiveBatches;
import io.interlock.bench.tcam.TcamMethodComparison.Trial;
import io.interlock.update.tcam.FiveTupleRanges;
import io.interlock.update.tcam.TcamUpdateAlgorithm;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Measures the TCAM writes that each method needs for batches of changes to access lists. */
public final class TcamWriteBenchmark {
  private static final List<String> METHODS =
      Stream.of(TcamUpdateAlgorithm.values()).map(TcamUpdateAlgorithm::label).toList();

  private final Map<String, List<FiveTupleRanges>> lists;
  private final long seed;
  private final Consumer<String> progress;
  private final List<Trial> trials = new ArrayList<>();
  private final List<SuccessiveBatches> successive = new ArrayList<>();

  /** Each list has a name, and its rules with the first match first. */
  public TcamWriteBenchmark(
      Map<String, List<FiveTupleRanges>> lists, long seed, Consumer<String> progress) {
    this.lists = lists;
    this.seed = seed;
    this.progress = progress;
  }

  /** Lists of each synthetic kind, with 1,000, 5,000 and 10,000 rules. */
  public static Map<String, List<FiveTupleRanges>> syntheticLists(long seed) {
    Map<String, List<FiveTupleRanges>> lists = new LinkedHashMap<>();
    for (SyntheticAccessLists kind : SyntheticAccessLists.values()) {
      for (int thousands : List.of(1, 5, 10)) {
        String name = "synthetic " + kind.name().toLowerCase(Locale.ROOT) + " " + thousands + "k";
        lists.put(name, kind.generate(1000 * thousands, seed));
      }
    }
    return lists;
  }

  /** Plans the same batches by every method, and takes the median time of this many runs. */
  public BenchmarkReport compareMethods(int repeats) {
    forEachList(
        list ->
            TcamMethodComparison.INSERT_SHARES.forEach(
                share -> trials.addAll(list.compare(share, repeats))));
    return new BenchmarkReport(Map.of("trials", trials), out -> printTrials(trials, out));
  }

  /** Applies this many hitless batches to one table, to show whether their cost grows. */
  public BenchmarkReport applySuccessiveBatches(int batches) {
    forEachList(list -> successive.add(list.applySuccessiveBatches(batches)));
    return new BenchmarkReport(
        Map.of("successive", successive), out -> printSuccessive(successive, out));
  }

  private void forEachList(Consumer<TcamMethodComparison> measure) {
    lists.forEach(
        (name, rules) -> {
          progress.accept("measuring " + name);
          measure.accept(new TcamMethodComparison(name, rules, seed));
        });
  }

  private static void printTrials(List<Trial> trials, ReportPrinter out) {
    List<String> headings = new ArrayList<>(List.of("list", "ins:del"));
    METHODS.forEach(method -> headings.addAll(List.of(method, "ms")));
    headings.addAll(List.of("mm pairs", "rm pairs"));
    for (boolean hitless : List.of(true, false)) {
      out.line("");
      out.line("%s: writes an insert, and planning time".formatted(order(hitless)));
      List<List<?>> rows = new ArrayList<>();
      for (String list : trials.stream().map(Trial::list).distinct().toList()) {
        List<Trial> own = trials.stream().filter(trial -> trial.list().equals(list)).toList();
        TcamMethodComparison.INSERT_SHARES.forEach(
            share -> rows.add(row(list, own, hitless, share)));
      }
      TcamMethodComparison.INSERT_SHARES.forEach(
          share -> rows.add(row("median", trials, hitless, share)));
      out.table(headings, rows);
    }
    out.line("");
    out.line("The BRUS paper pairs 94% with brus-mm and 91% with brus-rm, deleting first.");
  }

  private static List<String> row(String name, List<Trial> trials, boolean hitless, int share) {
    List<String> cells = new ArrayList<>(List.of(name, share + ":" + (10 - share)));
    for (String method : METHODS) {
      cells.add(figure(median(trials, hitless, share, method, Trial::writesPerInsert), 2));
      cells.add(figure(median(trials, hitless, share, method, Trial::computeMs), 0));
    }
    for (TcamUpdateAlgorithm method :
        List.of(TcamUpdateAlgorithm.BRUS_MM, TcamUpdateAlgorithm.BRUS_RM)) {
      cells.add(percent(median(trials, hitless, share, method.label(), Trial::pairs)));
    }
    return cells;
  }

  private static void printSuccessive(List<SuccessiveBatches> successive, ReportPrinter out) {
    out.line("");
    out.line("Writes an insert in each fifth of the batches");
    List<List<?>> rows = new ArrayList<>();
    for (SuccessiveBatches batches : successive) {
      Stream<String> means = batches.writesPerInsert().stream().map(mean -> figure(mean, 2));
      rows.add(Stream.concat(Stream.of(batches.list()), means).toList());
    }
    out.table(List.of("list", "first", "second", "third", "fourth", "last"), rows);
  }

  /** Draws what has been measured. */
  public void writePlots(Path folder) {
    if (trials.isEmpty()) {
      SvgChart plot =
          SvgChart.lines("Successive batches", "fifth", "writes an insert", 1, 2, 3, 4, 5);
      for (SuccessiveBatches batches : successive) {
        plot.series(
            batches.list(), batches.writesPerInsert().stream().mapToDouble(x -> x).toArray());
      }
      plot.write(folder.resolve("tcam-successive.svg"));
      return;
    }
    List<Integer> shares = TcamMethodComparison.INSERT_SHARES;
    double[] xs = shares.stream().mapToDouble(share -> share).toArray();
    for (boolean hitless : List.of(true, false)) {
      SvgChart plot =
          SvgChart.lines(order(hitless), "inserts in 10 changes", "writes an insert", xs);
      for (String method : METHODS) {
        plot.series(
            method,
            shares.stream()
                .mapToDouble(x -> median(trials, hitless, x, method, Trial::writesPerInsert))
                .toArray());
      }
      plot.logarithmic().write(folder.resolve(hitless ? "tcam-hitless.svg" : "tcam-transient.svg"));
    }
  }

  private static String order(boolean hitless) {
    return hitless ? "Hitless" : "Deleting first";
  }

  private static double median(
      List<Trial> trials,
      boolean hitless,
      int share,
      String method,
      ToDoubleFunction<Trial> figure) {
    return SampleStatistics.median(
        trials.stream()
            .filter(trial -> trial.hitless() == hitless && trial.insertShare() == share)
            .filter(trial -> trial.method().equals(method))
            .mapToDouble(figure)
            .toArray());
  }
}
