package io.interlock.bench.update;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.bench.report.SampleStatistics;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateScenario;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** How the cost of planning, and of one acknowledgement, grows with the size of an update. */
final class LargeUpdateBenchmark {
  private static final int REPEATS = 3;

  private record Run(long operations, double planMs, double heapMegabytes, double ackMicros) {}

  private LargeUpdateBenchmark() {}

  /** The larger update is first run once unmeasured, so that both sizes are measured warm. */
  static ResultTable run(int mostOperations, long seed) {
    ResultTable table =
        new ResultTable(
            "scale",
            "Large updates, the median of three warm runs",
            new Column("operations", "operations", 0),
            new Column("planMs", "planning ms", 0),
            new Column("heapMegabytes", "live heap MB", 0),
            new Column("ackMicros", "us an acknowledgement", 1));
    UpdateScenario large = RandomUpdateScenarios.large(mostOperations, seed);
    UpdateScenario small = RandomUpdateScenarios.large(mostOperations / 10, seed);
    measure(large);
    for (UpdateScenario change : List.of(small, large)) {
      List<Run> runs = Stream.generate(() -> measure(change)).limit(REPEATS).toList();
      table.add(
          runs.get(0).operations(),
          median(runs, Run::planMs),
          median(runs, Run::heapMegabytes),
          median(runs, Run::ackMicros));
    }
    return table;
  }

  private static double median(List<Run> runs, ToDoubleFunction<Run> figure) {
    return SampleStatistics.percentile(runs.stream().mapToDouble(figure).toArray(), 50);
  }

  /** Planning runs from the target's arrival until the first operations have been sent. */
  private static Run measure(UpdateScenario change) {
    MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
    UpdateRehearsal rehearsal = change.prepare(UpdateRehearsal.bareSettings());
    memory.gc();
    long start = System.nanoTime();
    rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
    double planMs = (System.nanoTime() - start) / 1e6;
    memory.gc();
    double heapMegabytes = memory.getHeapMemoryUsage().getUsed() / 1e6;
    start = System.nanoTime();
    long operations = rehearsal.finish().report().getOperations();
    return new Run(
        operations, planMs, heapMegabytes, (System.nanoTime() - start) / 1e3 / operations);
  }
}
