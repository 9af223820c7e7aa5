package io.interlock.app.run;

import io.interlock.app.cluster.Connection;
import io.interlock.app.cluster.DataFolder;
import io.interlock.bridge.Bridge;
import io.interlock.console.http.ConsoleWebServer;
import io.interlock.console.http.RunningComponents;
import io.interlock.ingest.relay.Relays;
import io.interlock.journal.client.Cluster;
import io.interlock.journal.client.Futures;
import io.interlock.journal.client.Publisher;
import io.interlock.journal.client.Topics;
import io.interlock.journal.streams.Instance;
import io.interlock.journal.streams.RunningStage;
import io.interlock.journal.streams.StagePlan;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.decider.Stage;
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
  private final AtomicReference<@Nullable FailureException> failure = new AtomicReference<>();
  private final Map<String, BooleanSupplier> healthChecks = new LinkedHashMap<>();
  private final Optional<ConsoleWebServer> web;
  private final DataFolder folder;
  private final Connection connection;
  private final Publisher publisher;

  ControllerPipeline(ControllerRunOptions options) {
    List<StagePlan> plans = options.stagePlans();
    Function<Path, Bridge> bridges = options.bridge();
    try {
      web = options.http.listen().map(this::closeLater);
      folder = closeLater(options.cluster.openFolder());
      // Made first, since it opens its table store while the broker starts.
      Bridge bridge = options.runs(PipelineComponent.BRIDGE) ? bridges.apply(folder.path()) : null;
      if (bridge != null) {
        components.add(bridge);
      }
      connection = closeLater(options.cluster.connectOrStart(folder, options.brokerPort));
      Cluster cluster = connection.cluster();
      Instance instance = joinDeployment(options, connection, folder);
      publisher = closeLater(new Publisher(cluster.producer()));
      if (options.runs(PipelineComponent.UPDATE)) {
        String network = options.cluster.network();
        options
            .modeChange()
            .ifPresent(
                mode -> Futures.await(publisher.publish(Topic.UPDATE_JOURNAL, network, mode)));
      }
      for (StagePlan plan : plans) {
        RunningStage stage = new RunningStage(plan, instance, publisher);
        components.add(stage);
        healthChecks.put(plan.stage().name(), stage::isRunning);
        watchForFailure(plan.stage().name(), stage.failure(), cluster);
      }
      if (options.runs(PipelineComponent.INGEST)) {
        Relays relays = new Relays(cluster, instance.id(), options.cluster.network());
        components.add(relays);
        relays.start(options.ingestPlan());
        watchForFailure("ingest", relays.failure(), cluster);
      }
      if (bridge != null) {
        bridge.start(cluster);
        watchForFailure("bridge", bridge.failure(), cluster);
        CompletableFuture<Throwable> stopped = bridge.failure();
        healthChecks.put("bridge", () -> !stopped.isDone());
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

  Connection connection() {
    return connection;
  }

  Publisher publisher() {
    return publisher;
  }

  /** Where the console, or without one the health and the metrics, are served. */
  Optional<String> url() {
    return web.map(server -> server.address().url());
  }

  /** Throws if a component has stopped on an error. */
  void checkHealth() {
    FailureException error = failure.get();
    if (error != null) {
      throw error;
    }
  }

  /**
   * Creates the missing topics, and takes the partition count and checkpoint period from the
   * topics.
   */
  private static Instance joinDeployment(
      ControllerRunOptions options, Connection connection, DataFolder folder) {
    try (Admin admin = connection.cluster().admin()) {
      Topics topics = new Topics(admin, options.topics.layout(connection), Stages.changelogs());
      int partitions = topics.ensure();
      return new Instance(
          connection.cluster(),
          folder.instanceId(),
          folder.path().resolve("streams"),
          partitions,
          options.standbys,
          topics.checkpointEvery());
    }
  }

  private void serve(ConsoleWebServer server, ControllerRunOptions options, List<StagePlan> plans) {
    Optional<RunningComponents.ConsoleSettings> console =
        Optional.of(
                new RunningComponents.ConsoleSettings(
                    Stages.TE, Stages.UPDATE, !options.switches.areReal()))
            .filter(unused -> options.runs(PipelineComponent.CONSOLE));
    // The console reports the lag of every stage, since a dead stage cannot report its own.
    List<Stage> stages =
        console.isPresent() ? Stages.ALL : plans.stream().map(StagePlan::stage).toList();
    opened.push(server::detach);
    server.attach(
        new RunningComponents(connection.cluster(), publisher, healthChecks, stages, console));
    folder.writeText(ConsoleWebServer.ADDRESS_FILE, server.address().toString());
    opened.push(() -> folder.writeText(ConsoleWebServer.ADDRESS_FILE, ""));
  }

  private <T extends AutoCloseable> T closeLater(T resource) {
    opened.push(resource);
    return resource;
  }

  private void watchForFailure(String name, CompletableFuture<Throwable> end, Cluster cluster) {
    var unused =
        end.thenAccept(
            error -> {
              String reason = "the " + name + " stage stopped: " + cluster.explain(error);
              failure.compareAndSet(null, new FailureException(reason, error));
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
