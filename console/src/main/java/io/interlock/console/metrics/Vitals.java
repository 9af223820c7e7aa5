package io.interlock.console.metrics;

import io.interlock.console.monitor.Measurements;
import io.interlock.console.monitor.WatchedNetwork;
import io.interlock.journal.client.Cluster;
import io.interlock.schemas.decider.Stage;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** The health and the metrics of one process. */
public final class Vitals implements AutoCloseable {
  private static final String KAFKA = "kafka";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Gauges gauges = new Gauges(registry);
  private final Brokers brokers;
  private final List<Stage> stages;

  /** Reports the lag of these stages. */
  public Vitals(Cluster cluster, List<Stage> stages) {
    this.stages = stages;
    brokers = new Brokers(cluster);
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  /** Where a monitor is to tell what it sees. */
  public Measurements measurements() {
    return new EventMeters(registry);
  }

  /** Whether each part of this process is at work, and whether the brokers answer. */
  public Map<String, Boolean> health(Map<String, BooleanSupplier> parts) {
    Map<String, Boolean> checks = new LinkedHashMap<>();
    checks.put(KAFKA, brokers.answer());
    parts.forEach((name, part) -> checks.put(name, part.getAsBoolean()));
    return checks;
  }

  /** Prometheus's text format. */
  public synchronized String scrape(
      Map<String, BooleanSupplier> parts, Collection<WatchedNetwork> networks) {
    try {
      Map<String, Boolean> health = health(parts);
      health.forEach(
          (name, up) ->
              gauges.set("part.up", "1 if this part is at work.", Tags.of("part", name), up));
      if (health.getOrDefault(KAFKA, false)) {
        stages.forEach(this::setLag);
        networks.forEach(network -> NetworkGauges.set(network, gauges));
      }
    } finally {
      gauges.publish();
    }
    return registry.scrape();
  }

  private void setLag(Stage stage) {
    Tags tags = Tags.of("stage", stage.name());
    brokers
        .lagOf(stage)
        .ifPresent(
            lag ->
                gauges.set(
                    "lag.records",
                    "Offsets that a stage has yet to read.",
                    tags,
                    lag.doubleValue()));
  }

  @Override
  public void close() {
    brokers.close();
    registry.close();
  }
}
