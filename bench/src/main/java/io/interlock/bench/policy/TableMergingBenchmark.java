package io.interlock.bench.policy;

import io.interlock.bench.report.SampleStatistics;
import io.interlock.policy.program.pipeline.PipelineTableMerger;
import io.interlock.policy.program.pipeline.RandomProgramLoopGenerator;
import io.interlock.policy.program.pipeline.TablePerStatementPipeline;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Designs tables for random loops: as one table, fully unrolled, and from the first k rounds. */
final class TableMergingBenchmark {
  static final int TABLES = 10;
  static final int[] ROUNDS = {2, 5, 10, 20, 50, 100, 200};

  /** Medians over the loops. A search that was cut short may have missed the best design. */
  record Result(
      int variables,
      int rounds,
      double singleTableRules,
      double mergedRules,
      double unrolledRules,
      double searchMs,
      double unrolledSearchMs,
      int cutShort) {}

  private TableMergingBenchmark() {}

  static List<Result> run(int loops) {
    List<Result> results = new ArrayList<>();
    measure(10, 20, 3 * loops); // Lets the JIT compiler settle.
    for (int rounds : ROUNDS) {
      results.add(measure(10, rounds, loops));
    }
    return results;
  }

  private static Result measure(int variables, int rounds, int loops) {
    double[][] samples = new double[5][loops];
    int cutShort = 0;
    for (int seed = 0; seed < loops; seed++) {
      TablePerStatementPipeline loop =
          RandomProgramLoopGenerator.draw(RandomRingNetworks.random(seed), variables, rounds);
      long started = System.nanoTime();
      PipelineTableMerger.TableDesign merged =
          PipelineTableMerger.merge(loop.firstRounds(TABLES), TABLES);
      long between = System.nanoTime();
      PipelineTableMerger.TableDesign unrolled = PipelineTableMerger.merge(loop, TABLES);
      samples[4][seed] = (System.nanoTime() - between) / 1e6;
      samples[3][seed] = (between - started) / 1e6;
      samples[2][seed] = unrolled.rules();
      samples[1][seed] = merged.rules();
      samples[0][seed] = PipelineTableMerger.merge(loop, 1).rules();
      cutShort += merged.exhaustive() ? 0 : 1;
    }
    double[] medians = Arrays.stream(samples).mapToDouble(SampleStatistics::median).toArray();
    return new Result(
        variables, rounds, medians[0], medians[1], medians[2], medians[3], medians[4], cutShort);
  }
}
