package io.interlock.app.pipeline;

import io.interlock.app.cluster.DataFolder;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.bridge.SwitchBridge;
import io.interlock.console.http.ConsoleWebServer;
import io.interlock.console.http.StartedPipelineStages;
import io.interlock.ingest.relay.CollectorRelayThreads;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicAdmin;
import io.interlock.journal.streams.ControllerInstance;
import io.interlock.journal.streams.PipelineStageConfig;
import io.interlock.journal.streams.RunningPipelineStage;
import io.interlock.records.ModeChange;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.kafka.clients.admin.Admin;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts and stops all that runs in this process: the web server, data folder, Kafka connection,
 * stages and bridge.
 */
final class ControllerPipeline implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ControllerPipeline.class);

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private final List<AutoCloseable> components = new ArrayList<>();
  private final AtomicReference<@Nullable CommandFailedException> failure = new AtomicReference<>();
  private final Map<String, BooleanSupplier> healthChecks = new LinkedHashMap<>();
  private final Optional<ConsoleWebServer> web;
  private final DataFolder folder;
  private final KafkaClusterConnection connection;
  private final KafkaRecordPublisher publisher;

  ControllerPipeline(ControllerRunOptions options) {
    List<PipelineStageConfig> plans = options.stagePlans();
    Function<Path, SwitchBridge> bridges = options.bridge();
    try {
      web = options.http.listen().map(this::closeLater);
      folder = closeLater(options.cluster.openFolder());
      // Made first, since it opens its table store while the broker starts.
      SwitchBridge bridge =
          options.runs(RunnableStageName.BRIDGE) ? bridges.apply(folder.path()) : null;
      if (bridge != null) {
        components.add(bridge);
      }
      connection = closeLater(options.cluster.connectOrStart(folder, options.brokerPort));
      KafkaCluster cluster = connection.cluster();
      ControllerInstance instance = joinDeployment(options, connection, folder);
      publisher = closeLater(new KafkaRecordPublisher(cluster.producer()));
      publishMode(options);
      for (PipelineStageConfig plan : plans) {
        RunningPipelineStage stage = new RunningPipelineStage(plan, instance, publisher);
        components.add(stage);
        healthChecks.put(plan.stage().name(), stage.health());
        watchForFailure(plan.stage().name(), stage.failure(), cluster);
      }
      if (options.runs(RunnableStageName.INGEST)) {
        CollectorRelayThreads relays =
            new CollectorRelayThreads(cluster, instance.id(), options.cluster.network());
        components.add(relays);
        relays.start(options.ingestPlan());
        watchForFailure("ingest", relays.failure(), cluster);
      }
      if (bridge != null) {
        bridge.start(cluster, options.shadowsRealSwitches());
        watchForFailure("bridge", bridge.failure(), cluster);
        healthChecks.put("bridge", bridge::isHealthy);
      }
      web.ifPresent(server -> serve(server, options, plans));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  DataFolder folder() {
    return folder;
  }

  KafkaClusterConnection connection() {
    return connection;
  }

  KafkaRecordPublisher publisher() {
    return publisher;
  }

  /** Where the console, or without one the health and the metrics, are served. */
  Optional<String> url() {
    return web.map(server -> server.address().url());
  }

  /** Throws if a component has stopped on an error. */
  void checkHealth() {
    CommandFailedException error = failure.get();
    if (error != null) {
      throw error;
    }
  }

  /**
   * Creates the missing topics, and takes the partition count and checkpoint period from the
   * topics.
   */
  private static ControllerInstance joinDeployment(
      ControllerRunOptions options, KafkaClusterConnection connection, DataFolder folder) {
    try (Admin admin = connection.cluster().admin()) {
      KafkaTopicAdmin topics =
          new KafkaTopicAdmin(
              admin, options.topics.layout(connection), PipelineStages.changelogs());
      int partitions = topics.ensure();
      return new ControllerInstance(
          connection.cluster(),
          folder.instanceId(),
          folder.path().resolve("streams"),
          partitions,
          options.standbys,
          topics.checkpointEvery(),
          connection.isEmbedded());
    }
  }

  /**
   * Tells the scheduler of --mode. A bridge that only reads does so too, or a scheduler in another
   * process would go on sending. Shadow mode also goes straight to the bridges, so that it holds
   * even if this process dies before the scheduler has taken it in.
   */
  private void publishMode(ControllerRunOptions options) {
    boolean shadows = options.shadowsRealSwitches();
    ModeChange mode = options.modeChange().orElse(null);
    if (mode != null
        && (options.runs(RunnableStageName.UPDATE)
            || (shadows && options.runs(RunnableStageName.BRIDGE)))) {
      String network = options.cluster.network();
      if (shadows) {
        KafkaFutures.await(publisher.publish(Topic.MODES, network, mode));
      }
      KafkaFutures.await(publisher.publish(Topic.UPDATE_JOURNAL, network, mode));
    }
  }

  private void serve(
      ConsoleWebServer server, ControllerRunOptions options, List<PipelineStageConfig> plans) {
    Optional<StartedPipelineStages.ConsoleSettings> console =
        Optional.of(
                new StartedPipelineStages.ConsoleSettings(
                    PipelineStages.TE, PipelineStages.UPDATE, !options.switches.areReal()))
            .filter(unused -> options.runs(RunnableStageName.CONSOLE));
    // The console reports the lag of every stage, since a dead stage cannot report its own.
    List<PipelineStage> stages =
        console.isPresent()
            ? PipelineStages.ALL
            : plans.stream().map(PipelineStageConfig::stage).toList();
    opened.push(server::detach);
    server.attach(
        new StartedPipelineStages(connection.cluster(), publisher, healthChecks, stages, console));
    folder.writeText(ConsoleWebServer.ADDRESS_FILE, server.address().toString());
    opened.push(() -> folder.writeText(ConsoleWebServer.ADDRESS_FILE, ""));
  }

  private <T extends AutoCloseable> T closeLater(T resource) {
    opened.push(resource);
    return resource;
  }

  private void watchForFailure(
      String name, CompletableFuture<Throwable> end, KafkaCluster cluster) {
    var unused =
        end.thenAccept(
            error -> {
              String reason = "the " + name + " stage stopped: " + cluster.explain(error);
              failure.compareAndSet(null, new CommandFailedException(reason, error));
            });
  }

  /**
   * The components stop in parallel, since each spends most of that time waiting for the broker.
   */
  @Override
  public void close() {
    components.stream()
        .map(part -> CompletableFuture.runAsync(() -> stop(part), task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
    opened.forEach(ControllerPipeline::stop);
  }

  private static void stop(AutoCloseable resource) {
    try {
      resource.close();
    } catch (Exception e) {
      LOG.warn("{} did not stop cleanly", resource.getClass().getSimpleName(), e);
    }
  }
}
