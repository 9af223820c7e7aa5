package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.policy.PolicyFileOptions;
import io.interlock.bench.tcam.TcamWriteBenchmark;
import io.interlock.schemas.BadInputException;
import io.interlock.update.tcam.FiveTupleRanges;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Measures the methods of planning TCAM batches. */
@Command(
    name = "tcam",
    description = "Measure TCAM writes for batches that change a tenth of a list, by each method.",
    footer = {
      "%nExamples:",
      "  interlock bench tcam --plots plots",
      "  interlock bench tcam acl1_1K fw1_1K --successive 1000"
    })
final class TcamBenchCommand implements Runnable {
  private static final int FEWEST_RULES = 20;

  @Parameters(
      paramLabel = "FILE",
      description = "ClassBench files. Default: synthetic acl, ipc and fw lists of 1k, 5k and 10k.")
  private @Nullable List<Path> ruleFiles;

  @Option(
      names = "--successive",
      paramLabel = "N",
      description = "In place of the comparison, apply N hitless batches to one table.")
  private @Nullable Integer successive;

  @Option(names = "--plots", paramLabel = "FOLDER", description = "Write SVG plots there.")
  private @Nullable Path plots;

  @Option(
      names = "--repeats",
      paramLabel = "N",
      description = "Warm runs to take the median time of. Default: ${DEFAULT-VALUE}.")
  private int repeats = 1;

  @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Mixin private PolicyFileOptions files;
  @Mixin private CommandOutput output;

  @Override
  public void run() {
    if (repeats < 1 || (successive != null && successive < 5)) {
      throw new BadInputException("--repeats must be at least 1, and --successive at least 5");
    }
    var benchmark =
        new TcamWriteBenchmark(
            ruleFiles == null ? TcamWriteBenchmark.syntheticLists(seed) : read(ruleFiles),
            seed,
            output::progress);
    TerminalReportPrinter.print(
        successive == null
            ? benchmark.compareMethods(repeats)
            : benchmark.applySuccessiveBatches(successive),
        output);
    if (plots != null) {
      benchmark.writePlots(plots);
    }
  }

  private Map<String, List<FiveTupleRanges>> read(List<Path> paths) {
    Map<String, List<FiveTupleRanges>> lists = new LinkedHashMap<>();
    for (Path file : paths) {
      List<FiveTupleRanges> rules = files.readRuleSet(file, output).boxes();
      if (rules.size() < FEWEST_RULES) {
        throw new BadInputException(file + ": a benchmark needs " + FEWEST_RULES + " rules");
      }
      String name = String.valueOf(file.getFileName());
      lists.put(lists.containsKey(name) ? file.toString() : name, rules);
    }
    return lists;
  }
}
