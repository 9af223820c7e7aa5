package io.interlock.app.pipeline;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DurationConverter;
import io.interlock.app.cli.HttpServerOptions;
import io.interlock.app.cli.LiveUpdateOptions;
import io.interlock.app.cli.RoutePlanningOptions;
import io.interlock.app.cli.SwitchConnectionOptions;
import io.interlock.app.cli.TelemetryIngestOptions;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.app.cluster.KafkaTopicOptions;
import io.interlock.bridge.SwitchBridge;
import io.interlock.ingest.relay.IngestConfig;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.StageInputTopic;
import io.interlock.policy.PolicyStage;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code run} and {@code demo}. */
public final class ControllerRunOptions {
  @Mixin private RunInputFiles files;
  @Mixin KafkaClusterOptions cluster;
  @Mixin KafkaTopicOptions topics;
  @Mixin CommandOutput output;
  @Mixin HttpServerOptions http;
  @Mixin private TelemetryIngestOptions ingest;
  @Mixin private RoutePlanningOptions planning;
  @Mixin private LiveUpdateOptions updating;
  @Mixin SwitchConnectionOptions switches;

  @Option(
      names = "--exit-when-done",
      description = "Feed each interval once the one before is applied, and stop after the last.")
  boolean exitWhenDone;

  @Option(
      names = "--pace",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "The least time between two intervals, without --exit-when-done (default: 3s).")
  Duration pace = Duration.ofSeconds(3);

  @Option(
      names = "--stage",
      paramLabel = "STAGE",
      split = ",",
      description =
          "Run only these of ingest, te, policy, update, bridge, checker and console in this process.")
  private @Nullable List<RunnableStageName> components;

  @Option(
      names = "--standbys",
      paramLabel = "N",
      description = "Other instances that keep a warm copy of each store (default: 1).")
  int standbys = 1;

  @Option(
      names = "--broker-port",
      paramLabel = "PORT",
      description = "The loopback port of Interlock's own broker (default: any free one).")
  int brokerPort;

  @Option(
      names = "--mode",
      paramLabel = "MODE",
      description = "Start in automatic, approval or shadow mode (default: the mode last set).")
  private @Nullable Mode mode;

  public RunInputFiles files() {
    return files;
  }

  public CommandOutput output() {
    return output;
  }

  public boolean exitsWhenDone() {
    return exitWhenDone;
  }

  IngestConfig ingestPlan() {
    return ingest.plan(files.topologyFile);
  }

  /**
   * The mode to start in, sent as a one-time change. As a setting it would be sent again at every
   * rebalance, and override what an operator had chosen since.
   */
  Optional<ModeChange> modeChange() {
    return Optional.ofNullable(mode).map(ModeChange::new);
  }

  /** Whether real switches are only read until an operator says otherwise. */
  boolean shadowsRealSwitches() {
    return mode == Mode.SHADOW && switches.areReal();
  }

  /** Whether a file or a collector is named that demands come from. */
  boolean namesDemandSource() {
    return files.hasDemands() || !ingestPlan().topics().flows().isEmpty();
  }

  /** Whether a file or a collector is named that a topology comes from. */
  boolean namesTopologySource() {
    return files.topologyFile.isGiven() || !ingestPlan().topics().gobmpLinks().isEmpty();
  }

  boolean runs(RunnableStageName component) {
    return components == null || components.contains(component);
  }

  /** Makes the bridge in a data folder. Its flags are checked at once. */
  Function<Path, SwitchBridge> bridge() {
    if (mode == Mode.SHADOW) {
      switches.requireReadOnly();
    }
    return switches.bridge(cluster.network(), files.hasDemands(), ingestPlan().settings());
  }

  /** The deciders that this process runs. Every flag is checked, before anything is started. */
  List<PipelineStageConfig> stagePlans() {
    topics.validate();
    if (standbys < 0) {
      throw new BadInputException("--standbys " + standbys + " is negative");
    }
    PlanningSettings planningSettings = planning.settings();
    UpdateSettings settings = updating.settings(planningSettings.getQuantum(), switches.areReal());
    List<PipelineStageConfig> plans = new ArrayList<>();
    if (runs(RunnableStageName.INGEST)) {
      plans.add(ingestPlan().stagePlan());
    }
    if (runs(RunnableStageName.TE)) {
      // The scheduler will say the same, but the first plan may start before it has.
      ReservedCapacity expected =
          ReservedCapacity.newBuilder()
              .setFallback(settings.getFallback())
              .setForwarding(settings.getForwarding())
              .build();
      plans.add(
          new PipelineStageConfig(
              PipelineStages.TE, List.of(), List.of(planningSettings), List.of(expected)));
    }
    if (runs(RunnableStageName.POLICY)) {
      StageInputTopic events = new StageInputTopic(Topic.POLICY, PolicyStage.EVENT_TYPES);
      plans.add(new PipelineStageConfig(PipelineStages.POLICY, List.of(events), List.of()));
    }
    if (runs(RunnableStageName.UPDATE)) {
      plans.add(
          new PipelineStageConfig(
              PipelineStages.UPDATE,
              List.of(),
              List.of(settings),
              List.copyOf(modeChange().stream().toList())));
    }
    if (runs(RunnableStageName.CHECKER)) {
      plans.add(new PipelineStageConfig(PipelineStages.CHECKER, List.of(), List.of()));
    }
    return plans;
  }
}
