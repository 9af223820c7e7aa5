package io.interlock.bench.controlloop;

import static io.interlock.bench.report.ReportNumbers.figure;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.bridge.SwitchBridge;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.UpdateSettings;
import io.interlock.update.UpdateSchedulerStage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * Measures what Kafka adds between an acknowledgement and the next operation, how fast a journal
 * replays, and how live updates compare with virtual time.
 *
 * @param steps the operations of a chain, in which each waits for the one before
 * @param operations those of a flood, in which none waits
 * @param changes the live changes of routes
 * @param warmUps the unmeasured rounds that come first
 */
public record ControlLoopBenchmark(int steps, int operations, int changes, int warmUps) {
  record LoopFigures(double stepMedianMs, double stepP99Ms, double acknowledgementsPerSecond) {
    LoopFigures(InstantAckResponder.Figures chain, InstantAckResponder.Figures flood) {
      this(chain.medianMs(), chain.p99Ms(), flood.perSecond());
    }
  }

  record Result(
      LoopFigures plain,
      LoopFigures exactlyOnce,
      JournalReplayBenchmark.Figures floodReplay,
      JournalReplayBenchmark.Figures routingReplay,
      List<LiveUpdateBenchmark.Change> changes) {}

  public BenchmarkReport run(BenchmarkBroker broker, Consumer<String> progress) {
    Result result = measure(broker, progress);
    return new BenchmarkReport(result, out -> describe(result, out));
  }

  private Result measure(BenchmarkBroker broker, Consumer<String> progress) {
    UpdateSettings settings =
        UpdateSettings.newBuilder().setDrainMs(0).setFallback(false).setReconcileMs(0).build();
    PipelineStageConfig scheduler =
        new PipelineStageConfig(UpdateSchedulerStage.STAGE, List.of(), List.of(settings));
    try (RunningPipelineStage unusedScheduler = broker.start(scheduler)) {
      OperationRoundTripBenchmark roundTrips = new OperationRoundTripBenchmark(broker);
      for (int round = 1; round <= warmUps; round++) {
        progress.accept("Warming up, round " + round + " of " + warmUps + ".");
        roundTrips.throughPlainClients(steps, true);
        roundTrips.throughPlainClients(operations, false);
        roundTrips.throughScheduler(steps, true);
        roundTrips.throughScheduler(operations, false);
        JournalReplayBenchmark.run(broker, roundTrips.lastNetwork());
      }
      progress.accept("Measuring.");
      LoopFigures plain =
          new LoopFigures(
              roundTrips.throughPlainClients(steps, true),
              roundTrips.throughPlainClients(operations, false));
      LoopFigures exactlyOnce =
          new LoopFigures(
              roundTrips.throughScheduler(steps, true),
              roundTrips.throughScheduler(operations, false));
      JournalReplayBenchmark.Figures flood =
          JournalReplayBenchmark.run(broker, roundTrips.lastNetwork());
      try (SwitchBridge unusedBridge = broker.startBridge()) {
        for (int round = 1; round <= warmUps; round++) {
          LiveUpdateBenchmark.run(broker, "warm-up-" + round, changes);
          JournalReplayBenchmark.run(broker, "warm-up-" + round);
        }
        List<LiveUpdateBenchmark.Change> live = LiveUpdateBenchmark.run(broker, "wan", changes);
        return new Result(
            plain, exactlyOnce, flood, JournalReplayBenchmark.run(broker, "wan"), live);
      }
    }
  }

  private static void describe(Result result, ReportPrinter out) {
    List<List<?>> loops = new ArrayList<>();
    loops.add(row("plain clients", result.plain()));
    loops.add(row("scheduler, exactly once", result.exactlyOnce()));
    out.table(
        List.of("loop", "step, median ms", "99th percentile", "acknowledgements a second"), loops);
    out.line("");
    out.line(
        "One step takes %s times the floor."
            .formatted(
                figure(result.exactlyOnce().stepMedianMs() / result.plain().stepMedianMs(), 1)));
    out.line("");
    List<List<?>> replays = new ArrayList<>();
    replays.add(row("the flood", result.floodReplay()));
    replays.add(row("the changes of routes", result.routingReplay()));
    out.table(List.of("replay of", "records", "a second", "with --verify"), replays);
    out.line("");
    List<List<?>> updates = new ArrayList<>();
    result.changes().stream()
        .sorted(Comparator.comparingDouble(LiveUpdateBenchmark.Change::ratio))
        .forEach(
            change ->
                updates.add(
                    List.of(
                        change.operations(),
                        figure(change.liveMs(), 0),
                        figure(change.planningMs(), 0),
                        figure(change.virtualMs(), 0),
                        figure(change.ratio(), 2))));
    out.table(
        List.of("operations", "live ms", "of which planning", "virtual ms", "ratio"), updates);
  }

  private static List<?> row(String name, JournalReplayBenchmark.Figures replay) {
    return List.of(
        name,
        replay.records(),
        figure(replay.perSecond(), 0),
        figure(replay.verifiedPerSecond(), 0));
  }

  private static List<?> row(String name, LoopFigures loop) {
    return List.of(
        name,
        figure(loop.stepMedianMs(), 2),
        figure(loop.stepP99Ms(), 2),
        figure(loop.acknowledgementsPerSecond(), 0));
  }
}
