package io.interlock.bench.update;

import io.interlock.bench.report.ResultTable;
import io.interlock.bench.report.ResultTable.Column;
import io.interlock.bench.report.SampleStatistics;
import io.interlock.bench.report.SvgChart;
import io.interlock.records.Outcome;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Switch;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import io.interlock.update.rehearsal.UpdateScenario;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Every scheduler on the same seeded updates, in virtual time. */
final class UpdateSchedulerComparison {
  /** One switch in this many straggles, and no scheduler is told which. */
  private static final int STRAGGLER_ONE_IN = 20;

  private static final double STRAGGLER_FACTOR = 10;

  /** Every operation's time varies by up to this fraction, up or down. */
  private static final double JITTER = 0.25;

  private static final double[] PERCENTILES = {50, 90, 99};

  /** A kind of update, with the paper's gains over SWAN without stragglers and with them. */
  enum Workload {
    WAN("wan", "57/49/52", "88/84/81"),
    DATA_CENTRE("data centre", "53/48/40", "81/74/67"),
    FAILURE("failure", "-/-/45, overload 41", "-/-/82, overload 42");

    private final String label;
    private final String paper;
    private final String paperWithStragglers;

    Workload(String label, String paper, String paperWithStragglers) {
      this.label = label;
      this.paper = paper;
      this.paperWithStragglers = paperWithStragglers;
    }

    private UpdateScenario draw(long seed) {
      return switch (this) {
        case WAN -> PlannedUpdateScenarios.wan(seed);
        case DATA_CENTRE -> PlannedUpdateScenarios.dataCentre(seed);
        case FAILURE -> PlannedUpdateScenarios.failure(seed);
      };
    }
  }

  private record UpdateRun(
      boolean completed,
      double updateMs,
      double busiestMs,
      int limitedFlows,
      double overloadMbit) {}

  final ResultTable times =
      new ResultTable(
          "schedulers",
          "Update time of each scheduler",
          new Column("workload", "workload", 0),
          new Column("scheduler", "scheduler", 0),
          new Column("p50Ms", "p50 ms", 0),
          new Column("p90Ms", "p90 ms", 0),
          new Column("p99Ms", "p99 ms", 0),
          new Column("deadlocked", "deadlocked", 0),
          new Column("limitedFlows", "flows limited", 0),
          new Column("overloadMbit", "mean overload Mbit", 1));

  final ResultTable gains =
      new ResultTable(
          "againstSwan",
          "How much less dionysus takes than swan, in percent",
          new Column("workload", "workload", 0),
          new Column("p50Percent", "p50", 0),
          new Column("p90Percent", "p90", 0),
          new Column("p99Percent", "p99", 0),
          new Column("overloadPercent", "overload", 0),
          new Column("atBest", "if only the busiest switch counted", 0),
          new Column("paper", "in the Dionysus paper", 0));

  private final List<String> labels = new ArrayList<>();
  private final Map<SchedulerKind, List<Double>> medians = new EnumMap<>(SchedulerKind.class);

  void run(Workload workload, int trials, long firstSeed, Consumer<String> progress) {
    List<UpdateScenario> changes = new ArrayList<>();
    for (int trial = 0; trial < trials; trial++) {
      changes.add(workload.draw(firstSeed + trial));
    }
    for (boolean stragglers : new boolean[] {false, true}) {
      String label = workload.label + (stragglers ? ", stragglers" : "");
      progress.accept("Racing on " + label);
      Map<SchedulerKind, List<UpdateRun>> runs = new EnumMap<>(SchedulerKind.class);
      for (SchedulerKind scheduler : SchedulerKind.values()) {
        List<UpdateRun> own = new ArrayList<>();
        for (int trial = 0; trial < trials; trial++) {
          own.add(rehearse(workload, changes.get(trial), scheduler, stragglers, firstSeed + trial));
        }
        runs.put(scheduler, own);
        addTimes(label, scheduler, own);
      }
      labels.add(label);
      addGains(label, runs, stragglers ? workload.paperWithStragglers : workload.paper);
    }
  }

  SvgChart plot() {
    SvgChart plot = SvgChart.bars("Median update time", "ms", labels).logarithmic();
    medians.forEach(
        (scheduler, values) ->
            plot.series(
                nameOf(scheduler), values.stream().mapToDouble(Double::doubleValue).toArray()));
    return plot;
  }

  /** The scheduler's name on the command line. */
  private static String nameOf(SchedulerKind scheduler) {
    return scheduler.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static UpdateRun rehearse(
      Workload workload,
      UpdateScenario change,
      SchedulerKind scheduler,
      boolean stragglers,
      long seed) {
    Random random = new Random(seed);
    List<String> ids =
        new ArrayList<>(change.topology().getSwitches().stream().map(Switch::getId).toList());
    Collections.shuffle(ids, random);
    Set<String> slow =
        new HashSet<>(ids.subList(0, stragglers ? ids.size() / STRAGGLER_ONE_IN : 0));
    UpdateRehearsal rehearsal =
        change.prepare(UpdateRehearsal.bareSettings().setScheduler(scheduler));
    rehearsal.begin(
        (node, operation) ->
            SimulatedSwitchDelays.AS_STATED.workMs(node, operation)
                * (slow.contains(node.getId()) ? STRAGGLER_FACTOR : 1)
                * (1 + JITTER * (2 * random.nextDouble() - 1)));
    RehearsalTranscript transcript = rehearsal.finish();
    return new UpdateRun(
        transcript.report().getOutcome() == Outcome.COMPLETED,
        transcript.updateMs(),
        transcript.busiestMs(),
        transcript.report().getRateLimitedFlows(),
        workload == Workload.FAILURE
            ? TransientLinkOverload.megabits(change, transcript)
            : Double.NaN);
  }

  private void addTimes(String label, SchedulerKind scheduler, List<UpdateRun> runs) {
    double[] ms = percentilesMs(runs, UpdateRun::updateMs);
    medians.computeIfAbsent(scheduler, unused -> new ArrayList<>()).add(ms[0]);
    times.add(
        label,
        nameOf(scheduler),
        ms[0],
        ms[1],
        ms[2],
        runs.stream().filter(run -> !run.completed()).count(),
        runs.stream().mapToInt(UpdateRun::limitedFlows).sum(),
        meanOverloadMbit(runs));
  }

  private void addGains(String label, Map<SchedulerKind, List<UpdateRun>> runs, String paper) {
    List<UpdateRun> ours = runs.getOrDefault(SchedulerKind.DIONYSUS, List.of());
    List<UpdateRun> swan = runs.getOrDefault(SchedulerKind.SWAN, List.of());
    double[] gain = gainsPercent(ours, UpdateRun::updateMs, swan);
    gains.add(
        label,
        gain[0],
        gain[1],
        gain[2],
        100 * (1 - meanOverloadMbit(ours) / meanOverloadMbit(swan)),
        Arrays.stream(gainsPercent(ours, UpdateRun::busiestMs, swan))
            .mapToObj(percent -> Long.toString(Math.round(percent)))
            .collect(Collectors.joining("/")),
        paper);
  }

  private static double[] gainsPercent(
      List<UpdateRun> ours, ToDoubleFunction<UpdateRun> time, List<UpdateRun> swan) {
    double[] oursMs = percentilesMs(ours, time);
    double[] swanMs = percentilesMs(swan, UpdateRun::updateMs);
    return IntStream.range(0, oursMs.length)
        .mapToDouble(at -> 100 * (1 - oursMs[at] / swanMs[at]))
        .toArray();
  }

  /** An update that deadlocked has no time, and is counted apart. */
  private static double[] percentilesMs(List<UpdateRun> runs, ToDoubleFunction<UpdateRun> time) {
    double[] ms = runs.stream().filter(UpdateRun::completed).mapToDouble(time).toArray();
    return Arrays.stream(PERCENTILES)
        .map(percent -> SampleStatistics.percentile(ms, percent))
        .toArray();
  }

  private static double meanOverloadMbit(List<UpdateRun> runs) {
    return runs.stream()
        .filter(UpdateRun::completed)
        .mapToDouble(UpdateRun::overloadMbit)
        .average()
        .orElse(Double.NaN);
  }
}
