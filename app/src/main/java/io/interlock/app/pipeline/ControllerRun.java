package io.interlock.app.pipeline;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.ShutdownSignal;
import io.interlock.console.format.ProgressLineFormatter;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Inventory;
import io.interlock.records.Outcome;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import picocli.CommandLine.ExitCode;

/**
 * One run of the controller: it starts the pipeline, feeds it, prints its progress and a summary,
 * and stops it.
 */
public final class ControllerRun {
  /** How long a process that was told to stop waits for the checker's final inspection. */
  private static final Duration FINAL_INSPECTION_TIMEOUT = Duration.ofSeconds(2);

  /**
   * How long a run on real switches waits for a checker that may be in another process, or in none.
   */
  private static final Duration REMOTE_CHECKER_TIMEOUT = Duration.ofSeconds(15);

  private final ControllerRunOptions options;
  private final CommandOutput output;
  private final String network;

  public ControllerRun(ControllerRunOptions options) {
    this.options = options;
    this.output = options.output;
    this.network = options.cluster.network();
  }

  /**
   * Returns the exit status: 1 if the checker found a violation, or if the traffic ended on a
   * failed update.
   */
  public int execute(Optional<Inventory> topology, Optional<TrafficScenario> scenario) {
    ProgressLineFormatter formatter =
        new ProgressLineFormatter(network, scenario.map(TrafficScenario::length).orElse(0));
    try (ShutdownSignal stop = new ShutdownSignal();
        ControllerPipeline pipeline = new ControllerPipeline(options);
        RunProgressWatcher watcher =
            new RunProgressWatcher(pipeline, stop, network, output, formatter)) {
      printStartupLines(pipeline, watcher);
      TrafficScenarioFeeder feeder = new TrafficScenarioFeeder(pipeline, watcher, network);
      Duration pace = options.exitWhenDone ? Duration.ZERO : options.pace;
      boolean fed =
          topology.map(feeder::sendTopology).orElse(true)
              && scenario.map(traffic -> feeder.play(traffic, pace)).orElse(true);
      if (fed && !options.exitWhenDone) {
        output.progress("Waiting for events. Ctrl-C stops; the switches keep forwarding.");
        watcher.awaitQuietly(() -> false);
      }
      Optional<Inspection> inspection = inspect(pipeline, watcher, stop);
      ControllerRunSummary summary =
          new ControllerRunSummary(
              watcher.totals(), inspection, options.runs(RunnableStageName.CHECKER));
      summary.print(output);
      boolean endedFailed =
          !stop.isRequested()
              && watcher
                  .lastRoutingUpdate()
                  .filter(last -> last.getOutcome() == Outcome.FAILED)
                  .isPresent();
      return summary.violations() > 0 || endedFailed ? ExitCode.SOFTWARE : ExitCode.OK;
    }
  }

  private void printStartupLines(ControllerPipeline pipeline, RunProgressWatcher watcher) {
    output.progress(
        "Network %s on Kafka at %s, with %s."
            .formatted(
                network,
                pipeline.connection().cluster().bootstrapServers(),
                pipeline.folder().isTemporary()
                    ? "no --data-dir to keep anything in"
                    : "data in " + pipeline.folder().path()));
    String served =
        options.runs(RunnableStageName.CONSOLE) ? "Console at " : "Health and metrics under ";
    pipeline.url().ifPresent(url -> output.progress(served + url));
    if (options.switches.areReal() && options.runs(RunnableStageName.BRIDGE)) {
      output.progress(options.switches.whereSwitchesConnect());
    }
    if (options.shadowsRealSwitches()) {
      printShadowNeeds(watcher);
    }
    watcher
        .lastRoutingUpdate()
        .ifPresent(
            last -> output.progress("Carrying on after interval " + last.getInterval() + "."));
  }

  private void printShadowNeeds(RunProgressWatcher watcher) {
    output.progress("Shadow mode: switches are only read, and links go by port status.");
    if (!options.runs(RunnableStageName.INGEST)) {
      return;
    }
    if (!options.namesTopologySource() && watcher.view().isEmpty()) {
      output.notice(
          "shadow mode discovers nothing, and there is no topology yet; give --topology or --gobmp, or feed one");
    }
    if (!options.namesDemandSource()) {
      output.notice(
          "shadow mode measures no demands; give --demands, --goflow2 or --pmacct, or feed them");
    }
  }

  private Optional<Inspection> inspect(
      ControllerPipeline pipeline, RunProgressWatcher watcher, ShutdownSignal stop) {
    if (watcher.view().isEmpty()) {
      return Optional.empty();
    }
    long id = ThreadLocalRandom.current().nextLong();
    var unused =
        pipeline.publisher().publish(Topic.CHECKER_JOURNAL, network, new InspectionRequest(id));
    Instant giveUp =
        options.switches.areReal() && !options.runs(RunnableStageName.CHECKER)
            ? Instant.now().plus(REMOTE_CHECKER_TIMEOUT)
            : Instant.MAX;
    watcher.await(
        "inspecting the switches",
        () -> answer(watcher, id).isPresent() || Instant.now().isAfter(giveUp));
    Instant deadline = Instant.now().plus(FINAL_INSPECTION_TIMEOUT);
    while (stop.isRequested()
        && answer(watcher, id).isEmpty()
        && Instant.now().isBefore(deadline)) {
      watcher.poll();
    }
    return answer(watcher, id);
  }

  private static Optional<Inspection> answer(RunProgressWatcher watcher, long id) {
    return watcher.inspection().filter(inspection -> inspection.getId() == id);
  }
}
