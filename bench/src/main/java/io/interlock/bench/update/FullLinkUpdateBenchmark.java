package io.interlock.bench.update;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.bench.report.SampleStatistics;
import io.interlock.records.SchedulerKind;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateScenario;

/** How close the default scheduler comes to an unsafe one-shot update, where links are full. */
final class FullLinkUpdateBenchmark {
  private static final int[] SIZES = {12, 30, 50};

  private FullLinkUpdateBenchmark() {}

  static ResultTable run(int trials, long firstSeed) {
    ResultTable table =
        new ResultTable(
            "tight",
            "Full links: update time over that of one-shot",
            new Column("tables", "tables", 0),
            new Column("switches", "switches", 0),
            new Column("p50Ratio", "p50", 2),
            new Column("p90Ratio", "p90", 2),
            new Column("flows", "flows", 0),
            new Column("limitedFlows", "flows limited", 0));
    for (boolean tightTables : new boolean[] {false, true}) {
      for (int switches : SIZES) {
        double[] ratios = new double[trials];
        int flows = 0;
        int limited = 0;
        for (int trial = 0; trial < trials; trial++) {
          UpdateScenario change =
              RandomUpdateScenarios.onFullLinks(switches, tightTables, firstSeed + trial);
          RehearsalTranscript safe =
              change.rehearse(
                  UpdateRehearsal.bareSettings().setSearchSteps(UpdateRehearsal.THOROUGH_SEARCH));
          RehearsalTranscript floor =
              change.rehearse(UpdateRehearsal.bareSettings().setScheduler(SchedulerKind.ONE_SHOT));
          ratios[trial] = safe.updateMs() / floor.updateMs();
          flows += change.to().size();
          limited += safe.report().getRateLimitedFlows();
        }
        table.add(
            tightTables ? "no spare slot" : "unlimited",
            switches,
            SampleStatistics.percentile(ratios, 50),
            SampleStatistics.percentile(ratios, 90),
            flows,
            limited);
      }
    }
    return table;
  }
}
