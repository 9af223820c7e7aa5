package io.interlock.console.http;

import io.interlock.console.api.Desk;
import io.interlock.console.metrics.Vitals;
import io.interlock.console.monitor.Monitor;
import io.interlock.schemas.decider.Stage;
import io.javalin.http.HttpStatus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** What the routes answer from, once the process has reached its brokers. */
final class Backend implements AutoCloseable {
  /** The parts behind the console and the API. */
  record Console(Monitor monitor, Desk desk, Stage planner, boolean emulated) {}

  private final Vitals vitals;
  private final Map<String, BooleanSupplier> parts;
  private final Optional<Console> console;

  Backend(Deployment deployment) {
    vitals = new Vitals(deployment.cluster(), deployment.stages());
    parts = new LinkedHashMap<>(deployment.parts());
    console = deployment.console().map(wanted -> open(wanted, deployment));
    console.ifPresent(opened -> parts.put("console", opened.monitor()::isCurrent));
  }

  private Console open(Deployment.Console wanted, Deployment deployment) {
    Monitor monitor =
        new Monitor(
            deployment.cluster(), wanted.planner(), wanted.scheduler(), vitals.measurements());
    Desk desk = new Desk(deployment.publisher(), monitor, wanted.emulated());
    return new Console(monitor, desk, wanted.planner(), wanted.emulated());
  }

  Map<String, Boolean> health() {
    return vitals.health(parts);
  }

  String metrics() {
    return vitals.scrape(
        parts,
        console
            .map(Console::monitor)
            .filter(Monitor::isCurrent)
            .map(monitor -> monitor.networks().values())
            .orElse(List.of()));
  }

  Console console() {
    Console running =
        console.orElseThrow(
            () ->
                Problem.of(
                    HttpStatus.NOT_FOUND,
                    "this process has no console; run one with --stage console"));
    if (!running.monitor().isCurrent()) {
      throw Problem.of(
          HttpStatus.SERVICE_UNAVAILABLE, "the console has not caught up with the topics");
    }
    return running;
  }

  @Override
  public void close() {
    console.ifPresent(running -> running.monitor().close());
    vitals.close();
  }
}
