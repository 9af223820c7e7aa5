package io.interlock.console.http;

import io.interlock.console.api.OperatorCommands;
import io.interlock.console.metrics.HealthAndMetrics;
import io.interlock.console.monitor.DeploymentMonitor;
import io.interlock.schemas.decider.PipelineStage;
import io.javalin.http.HttpStatus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * The health checks, metrics and console that HTTP requests are answered from. It exists only once
 * the process has connected to Kafka.
 */
final class WebServerBackend implements AutoCloseable {
  /** The services behind the console and the API. */
  record ConsoleServices(
      DeploymentMonitor monitor,
      OperatorCommands operatorCommands,
      PipelineStage planner,
      boolean emulated) {}

  private final HealthAndMetrics healthAndMetrics;
  private final Map<String, BooleanSupplier> components;
  private final Optional<ConsoleServices> console;

  WebServerBackend(StartedPipelineStages running) {
    healthAndMetrics = new HealthAndMetrics(running.cluster(), running.stages());
    components = new LinkedHashMap<>(running.components());
    console = running.console().map(wanted -> open(wanted, running));
    console.ifPresent(opened -> components.put("console", opened.monitor()::isCaughtUp));
  }

  private ConsoleServices open(
      StartedPipelineStages.ConsoleSettings wanted, StartedPipelineStages running) {
    DeploymentMonitor monitor =
        new DeploymentMonitor(
            running.cluster(),
            wanted.planner(),
            wanted.scheduler(),
            healthAndMetrics.metricsListener());
    OperatorCommands operatorCommands =
        new OperatorCommands(running.publisher(), monitor, wanted.emulated());
    return new ConsoleServices(monitor, operatorCommands, wanted.planner(), wanted.emulated());
  }

  Map<String, Boolean> health() {
    return healthAndMetrics.health(components);
  }

  Map<String, String> stalls() {
    return HealthAndMetrics.stalls(components);
  }

  String metrics() {
    return healthAndMetrics.scrape(
        components,
        console
            .map(ConsoleServices::monitor)
            .filter(DeploymentMonitor::isCaughtUp)
            .map(monitor -> monitor.networks().values())
            .orElse(List.of()));
  }

  ConsoleServices console() {
    ConsoleServices services =
        console.orElseThrow(
            () ->
                HttpErrorResponses.of(
                    HttpStatus.NOT_FOUND,
                    "this process has no console; run one with --stage console"));
    if (!services.monitor().isCaughtUp()) {
      throw HttpErrorResponses.of(
          HttpStatus.SERVICE_UNAVAILABLE, "the console has not caught up with the topics");
    }
    return services;
  }

  @Override
  public void close() {
    console.ifPresent(services -> services.monitor().close());
    healthAndMetrics.close();
  }
}
