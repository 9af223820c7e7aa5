package io.interlock.app.run;

import io.interlock.app.cluster.Connection;
import io.interlock.app.cluster.DataFolder;
import io.interlock.bridge.Bridge;
import io.interlock.console.http.Deployment;
import io.interlock.console.http.WebServer;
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

/** The parts of a deployment that run in this process, from its data folder up. */
final class Pipeline implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Pipeline.class);

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private final List<AutoCloseable> parts = new ArrayList<>();
  private final AtomicReference<@Nullable FailureException> failure = new AtomicReference<>();
  private final Map<String, BooleanSupplier> atWork = new LinkedHashMap<>();
  private final Optional<WebServer> web;
  private final DataFolder folder;
  private final Connection connection;
  private final Publisher publisher;

  Pipeline(RunOptions options) {
    List<StagePlan> plans = options.stagePlans();
    Function<Path, Bridge> bridges = options.bridge();
    try {
      web = options.http.listen().map(this::own);
      folder = own(options.cluster.openFolder());
      // Made first, since it opens its table store while the broker starts.
      Bridge bridge = options.runs(Part.BRIDGE) ? bridges.apply(folder.path()) : null;
      if (bridge != null) {
        parts.add(bridge);
      }
      connection = own(options.cluster.connectOrStart(folder, options.brokerPort));
      Cluster cluster = connection.cluster();
      Instance instance = join(options, connection, folder);
      publisher = own(new Publisher(cluster.producer()));
      if (options.runs(Part.UPDATE)) {
        String network = options.cluster.network();
        options
            .modeChange()
            .ifPresent(
                mode -> Futures.await(publisher.publish(Topic.UPDATE_JOURNAL, network, mode)));
      }
      for (StagePlan plan : plans) {
        RunningStage stage = new RunningStage(plan, instance, publisher);
        parts.add(stage);
        atWork.put(plan.stage().name(), stage::isRunning);
        watch(plan.stage().name(), stage.failure(), cluster);
      }
      if (options.runs(Part.INGEST)) {
        Relays relays = new Relays(cluster, instance.id(), options.cluster.network());
        parts.add(relays);
        relays.start(options.ingestPlan());
        watch("ingest", relays.failure(), cluster);
      }
      if (bridge != null) {
        bridge.start(cluster);
        watch("bridge", bridge.failure(), cluster);
        CompletableFuture<Throwable> stopped = bridge.failure();
        atWork.put("bridge", () -> !stopped.isDone());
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

  /** Throws if a part has stopped on an error. */
  void checkHealth() {
    FailureException error = failure.get();
    if (error != null) {
      throw error;
    }
  }

  /** Makes sure of the topics, and takes the deployment's shape from them. */
  private static Instance join(RunOptions options, Connection connection, DataFolder folder) {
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

  private void serve(WebServer server, RunOptions options, List<StagePlan> plans) {
    Optional<Deployment.Console> console =
        Optional.of(new Deployment.Console(Stages.TE, Stages.UPDATE, !options.switches.areReal()))
            .filter(unused -> options.runs(Part.CONSOLE));
    // The console tells the lag of every stage, since one that is dead cannot tell its own.
    List<Stage> stages =
        console.isPresent() ? Stages.ALL : plans.stream().map(StagePlan::stage).toList();
    opened.push(server::hide);
    server.show(new Deployment(connection.cluster(), publisher, atWork, stages, console));
    folder.keep(WebServer.ADDRESS_NOTE, server.address().toString());
    opened.push(() -> folder.keep(WebServer.ADDRESS_NOTE, ""));
  }

  private <T extends AutoCloseable> T own(T resource) {
    opened.push(resource);
    return resource;
  }

  private void watch(String name, CompletableFuture<Throwable> end, Cluster cluster) {
    var unused =
        end.thenAccept(
            error -> {
              String reason = "the " + name + " stage stopped: " + cluster.explain(error);
              failure.compareAndSet(null, new FailureException(reason, error));
            });
  }

  /** The parts stop side by side, since each spends most of that time waiting for the broker. */
  @Override
  public void close() {
    parts.stream()
        .map(part -> CompletableFuture.runAsync(() -> stop(part), task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
    opened.forEach(Pipeline::stop);
  }

  private static void stop(AutoCloseable resource) {
    try {
      resource.close();
    } catch (Exception e) {
      LOG.warn("{} did not stop cleanly", resource.getClass().getSimpleName(), e);
    }
  }
}
