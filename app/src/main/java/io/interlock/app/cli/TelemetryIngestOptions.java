package io.interlock.app.cli;

import io.interlock.ingest.IngestStage;
import io.interlock.ingest.relay.IngestConfig;
import io.interlock.records.Alias;
import io.interlock.records.IngestSettings;
import io.interlock.records.TrafficClass;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that steer how events and measurements become views and intervals. */
public final class TelemetryIngestOptions {
  private static final IngestSettings DEFAULTS = IngestSettings.newBuilder().build();

  @Option(
      names = "--hold-down",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How long a link has to stay up before it is used again. Default: 5s.")
  private Duration holdDown = Duration.ofMillis(DEFAULTS.getHoldDownMs());

  @Option(
      names = "--demand-window",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "Each window of measured traffic makes an interval. Default: 60s.")
  private Duration window = Duration.ofMillis(DEFAULTS.getWindowMs());

  @Option(
      names = "--grace",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "How long a window waits for late measurements. Default: its own length.")
  private @Nullable Duration grace;

  @Option(
      names = "--peak",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "A flow's demand follows its highest rate over this long. Default: 120s.")
  private Duration peak = Duration.ofMillis(DEFAULTS.getPeakMs());

  @Option(
      names = "--demand-factor",
      paramLabel = "X",
      description = "That rate is multiplied by this. Default: ${DEFAULT-VALUE}.")
  private double demandFactor = DEFAULTS.getDemandFactor();

  @Option(
      names = "--min-demand",
      paramLabel = "MBPS",
      description = "The least demand of a measured flow. Default: ${DEFAULT-VALUE}.")
  private double minDemandMbps = DEFAULTS.getMinDemandMbps();

  @Option(
      names = "--class",
      paramLabel = "DSCP=WEIGHT",
      split = ",",
      description = "The DSCPs that make flows of their own. Default: each, with weight 1.")
  private Map<Integer, Double> classes = new LinkedHashMap<>();

  @Option(
      names = "--alias",
      paramLabel = "NAME=SWITCH",
      split = ",",
      description = "What a collector calls a switch, such as 192.0.2.1=CHI.")
  private Map<String, String> aliases = new LinkedHashMap<>();

  @Mixin private TelemetryCollectorOptions collectors;

  /** All these flags, checked. Links learned from an IGP take the topology's default capacity. */
  public IngestConfig plan(TopologyFileOptions topology) {
    return new IngestConfig(settings(topology), collectors.topics(), collectors.flowOptions());
  }

  private IngestSettings settings(TopologyFileOptions topology) {
    return IngestStage.checked(
        new IngestSettings(
            holdDown.toMillis(),
            window.toMillis(),
            Objects.requireNonNullElse(grace, window).toMillis(),
            peak.toMillis(),
            demandFactor,
            minDemandMbps,
            topology.defaultCapacityMbps().stream().boxed().findFirst().orElse(null),
            classes.entrySet().stream()
                .map(c -> new TrafficClass(c.getKey(), c.getValue()))
                .toList(),
            aliases.entrySet().stream().map(a -> new Alias(a.getKey(), a.getValue())).toList()));
  }
}
