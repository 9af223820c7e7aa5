package io.interlock.bench.update;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ResultTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Compares the update schedulers on seeded workloads, and measures large updates.
 *
 * @param trials the updates of each workload
 * @param seed that of the first update
 * @param operations about the size of the largest update
 */
public record UpdateSchedulingBenchmark(
    int trials, long seed, int operations, Consumer<String> progress) {
  /** The parts that can be run alone. Their names are values of a flag. */
  public enum Part {
    WAN,
    DATACENTRE,
    FAILURE,
    TIGHT,
    SCALE
  }

  /** Runs the parts in order, and writes a chart into the folder, if there is one. */
  public BenchmarkReport run(List<Part> parts, @Nullable Path plots) {
    UpdateSchedulerComparison comparison = new UpdateSchedulerComparison();
    List<ResultTable> all = new ArrayList<>();
    for (Part part : parts.stream().distinct().toList()) {
      switch (part) {
        case WAN -> comparison.run(UpdateSchedulerComparison.Workload.WAN, trials, seed, progress);
        case DATACENTRE ->
            comparison.run(UpdateSchedulerComparison.Workload.DATA_CENTRE, trials, seed, progress);
        case FAILURE ->
            comparison.run(UpdateSchedulerComparison.Workload.FAILURE, trials, seed, progress);
        case TIGHT -> {
          progress.accept("Scheduling on full links");
          all.add(FullLinkUpdateBenchmark.run(trials, seed));
        }
        case SCALE -> {
          progress.accept("Planning large updates");
          all.add(LargeUpdateBenchmark.run(operations, seed));
        }
      }
    }
    if (!comparison.times.rows().isEmpty()) {
      all.addAll(0, List.of(comparison.times, comparison.gains));
      if (plots != null) {
        comparison.plot().write(plots.resolve("update-schedulers.svg"));
      }
    }
    return BenchmarkReport.of(all);
  }
}
