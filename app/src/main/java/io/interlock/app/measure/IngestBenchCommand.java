package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cluster.DataFolder;
import io.interlock.bench.ingest.IngestBenchmark;
import io.interlock.schemas.BadInputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Measures how fast flow records and files are taken in. */
@Command(
    name = "ingest",
    description = {
      "Measures flow records through Kafka, beside a plain consumer, and the reading of files.",
      "The traffic and the files are synthetic."
    },
    footer = "%nExample:%n  interlock bench ingest --records 500000 --sites 40")
final class IngestBenchCommand implements Runnable {
  private static final int MAX_RECORDS = 20_000_000;
  private static final int MAX_SITES = 250;

  @Mixin private CommandOutput output;

  @Option(
      names = "--records",
      paramLabel = "N",
      description =
          "Flow records a round, of about 1 kB on disk each; 0 for none. Default: 500000.")
  private int records = 500_000;

  @Option(names = "--sites", paramLabel = "N", description = "Sites that they join. Default: 40.")
  private int sites = 40;

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "Rows of the smaller files, up to 15000; 0 for none. Default: 15000.")
  private int rows = IngestBenchmark.MAX_ROWS;

  @Override
  public void run() {
    requireBetween("--records", records, 0, MAX_RECORDS);
    requireBetween("--sites", sites, 2, MAX_SITES);
    requireBetween("--rows", rows, 0, IngestBenchmark.MAX_ROWS);
    try (DataFolder folder = DataFolder.temporary()) {
      IngestBenchmark benchmark =
          new IngestBenchmark(EmbeddedBenchmarkBroker::new, folder.path(), output::progress);
      TerminalReportPrinter.print(benchmark.run(records, sites, rows), output);
    }
  }

  private static void requireBetween(String flag, int value, int least, int most) {
    if (value < least || value > most) {
      throw new BadInputException(
          "%s %s is not between %s and %s".formatted(flag, value, least, most));
    }
  }
}
