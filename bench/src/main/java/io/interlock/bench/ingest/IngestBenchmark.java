package io.interlock.bench.ingest;

import static io.interlock.bench.report.ReportNumbers.figure;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Measures how fast flow records are taken in through Kafka, and how fast files are read. */
public final class IngestBenchmark {
  /** The most rows of the smaller files. Ten times as many are still within the input limits. */
  public static final int MAX_ROWS = 15_000;

  private record Result(
      FlowRecordBenchmark.@Nullable Result flows, List<FileReadingBenchmark.Result> files) {}

  private final Supplier<BenchmarkBroker> brokers;
  private final Path folder;
  private final Consumer<String> progress;

  /** The folder is for the files that are read. The caller removes it afterwards. */
  public IngestBenchmark(
      Supplier<BenchmarkBroker> brokers, Path folder, Consumer<String> progress) {
    this.brokers = brokers;
    this.folder = folder;
    this.progress = progress;
  }

  /** With 0 records or 0 rows, that half of the benchmark is left out. */
  public BenchmarkReport run(int records, int sites, int rows) {
    Result result =
        new Result(
            records == 0 ? null : new FlowRecordBenchmark(records, sites, progress).run(brokers),
            rows == 0 ? List.of() : new FileReadingBenchmark(folder, rows).run());
    return new BenchmarkReport(result, out -> print(result, out));
  }

  private static void print(Result result, ReportPrinter out) {
    FlowRecordBenchmark.Result flows = result.flows();
    if (flows != null) {
      List<List<?>> rows = new ArrayList<>();
      for (FlowRecordBenchmark.Round round : flows.rounds()) {
        rows.add(
            List.of(round.name(), figure(round.recordsPerSecond(), 0), figure(round.heapMb(), 0)));
      }
      out.table(List.of("Flow records", "Records/s", "Heap after, MB"), rows);
      out.line(
          "%s records became %s journal records, and %s of their bytes became demand."
              .formatted(
                  figure((double) flows.records(), 0),
                  figure((double) flows.journalRecords(), 0),
                  figure(100 * flows.bytesRecovered(), 3) + "%"));
      out.line("");
    }
    if (!result.files().isEmpty()) {
      List<List<?>> rows = new ArrayList<>();
      for (FileReadingBenchmark.Result file : result.files()) {
        rows.add(
            List.of(
                file.format(),
                figure(file.rows(), 0),
                figure(file.small().ms(), 0),
                figure(file.large().ms(), 0),
                figure(file.large().ms() / file.small().ms(), 1),
                figure(file.large().readingMs() / file.small().readingMs(), 1)));
      }
      out.table(
          List.of("File", "Rows", "ms", "Ten times the rows, ms", "Ratio", "Without GC"), rows);
    }
  }
}
