package io.interlock.console.metrics;

import io.interlock.console.monitor.MetricsEventListener;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.health.StageProgressCheck;
import io.interlock.schemas.decider.PipelineStage;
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
public final class HealthAndMetrics implements AutoCloseable {
  private static final String KAFKA = "kafka";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final PerScrapeGauges gauges = new PerScrapeGauges(registry);
  private final KafkaBrokerProbe brokers;
  private final List<PipelineStage> stages;

  /** Reports the lag of these stages. */
  public HealthAndMetrics(KafkaCluster cluster, List<PipelineStage> stages) {
    this.stages = stages;
    brokers = new KafkaBrokerProbe(cluster);
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  /** A listener that records a monitor's events as metrics. */
  public MetricsEventListener metricsListener() {
    return new PrometheusEventMetrics(registry);
  }

  /** Whether each component of this process is at work, and whether the brokers answer. */
  public Map<String, Boolean> health(Map<String, BooleanSupplier> components) {
    Map<String, Boolean> checks = new LinkedHashMap<>();
    checks.put(KAFKA, brokers.isReachable());
    components.forEach((name, part) -> checks.put(name, part.getAsBoolean()));
    return checks;
  }

  /** Why each stage of this process that should be making progress is not. */
  public static Map<String, String> stalls(Map<String, BooleanSupplier> components) {
    Map<String, String> reasons = new LinkedHashMap<>();
    components.forEach(
        (name, part) -> {
          if (part instanceof StageProgressCheck stage) {
            stage.stall().ifPresent(reason -> reasons.put(name, reason));
          }
        });
    return reasons;
  }

  /** All metrics, in Prometheus's text format. */
  public synchronized String scrape(
      Map<String, BooleanSupplier> components, Collection<MonitoredNetwork> networks) {
    try {
      Map<String, Boolean> health = health(components);
      health.forEach(
          (name, up) ->
              gauges.set("part.up", "1 if this part is at work.", Tags.of("part", name), up));
      components.forEach(this::setStalled);
      if (health.getOrDefault(KAFKA, false)) {
        stages.forEach(this::setLag);
        networks.forEach(network -> NetworkStateGauges.set(network, gauges));
      }
    } finally {
      gauges.publish();
    }
    return registry.scrape();
  }

  private void setStalled(String name, BooleanSupplier part) {
    if (part instanceof StageProgressCheck stage) {
      gauges.set(
          "stage.stalled",
          "1 if the stage decides nothing of what it takes, or leaves a backlog standing.",
          Tags.of("stage", name),
          stage.stall().isPresent());
    }
  }

  private void setLag(PipelineStage stage) {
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
