package io.interlock.bench.tcam;

import io.interlock.bench.report.SampleStatistics;
import io.interlock.update.tcam.FiveTupleRanges;
import io.interlock.update.tcam.TcamUpdateAlgorithm;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * Measures the methods of planning TCAM writes on one list, with batches that change a tenth of it.
 */
final class TcamMethodComparison {
  /** Of every ten changes, how many are inserts. */
  static final List<Integer> INSERT_SHARES = List.of(1, 3, 5, 7, 9);

  /** One method on one batch. {@code pairs} is a share of the fewer of inserts and deletes. */
  record Trial(
      String list,
      int insertShare,
      boolean hitless,
      String method,
      int inserts,
      int deletes,
      double pairs,
      int writes,
      double writesPerInsert,
      double computeMs) {}

  /** The mean writes per insert in each fifth of a series of batches on one table. */
  record SuccessiveBatches(String list, int batches, List<Double> writesPerInsert) {}

  private final String name;
  private final List<FiveTupleRanges> rules;
  private final long seed;

  TcamMethodComparison(String name, List<FiveTupleRanges> rules, long seed) {
    this.name = name;
    this.rules = rules;
    this.seed = seed;
  }

  /** Each plan is made once to warm up, and then timed this often. */
  List<Trial> compare(int insertShare, int repeats) {
    int inserts = Math.max(1, rules.size() * insertShare / 100);
    int deletes = Math.max(1, rules.size() * (10 - insertShare) / 100);
    AccessListChurn churn = new AccessListChurn(rules, inserts, seed);
    List<FiveTupleRanges> installed = churn.list();
    churn.change(inserts, deletes);
    List<FiveTupleRanges> target = churn.list();
    List<Trial> trials = new ArrayList<>();
    for (boolean hitless : List.of(true, false)) {
      for (TcamUpdateAlgorithm method : TcamUpdateAlgorithm.values()) {
        TcamUpdateAlgorithm.PlannedBatch result = method.plan(installed, target, hitless);
        DoubleStream timesMs =
            DoubleStream.generate(() -> timeMs(() -> method.plan(installed, target, hitless)));
        trials.add(
            new Trial(
                name,
                insertShare,
                hitless,
                method.label(),
                inserts,
                deletes,
                result.pairs() / (double) Math.min(inserts, deletes),
                result.batch().writes(),
                result.batch().writes() / (double) inserts,
                SampleStatistics.median(timesMs.limit(repeats).toArray())));
      }
    }
    return trials;
  }

  SuccessiveBatches applySuccessiveBatches(int batches) {
    int inserts = Math.max(1, rules.size() / 20);
    AccessListChurn churn = new AccessListChurn(rules, 2 * inserts, seed);
    churn.install();
    int fifth = batches / 5;
    List<Double> means = new ArrayList<>();
    while (means.size() < 5) {
      long writes = 0;
      for (int batch = 0; batch < fifth; batch++) {
        churn.change(inserts, inserts);
        writes += churn.install().writes();
      }
      means.add(writes / (double) fifth / inserts);
    }
    return new SuccessiveBatches(name, 5 * fifth, means);
  }

  private static double timeMs(Runnable work) {
    long began = System.nanoTime();
    work.run();
    return (System.nanoTime() - began) / 1e6;
  }
}
