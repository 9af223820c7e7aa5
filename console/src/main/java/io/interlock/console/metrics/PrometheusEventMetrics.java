package io.interlock.console.metrics;

import io.interlock.console.monitor.MetricsEventListener;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.records.Outcome;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.records.ViolationKind;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Locale;
import java.util.stream.LongStream;

/** The counters and histograms. Those that alerts watch start at 0, so that a first rise shows. */
public final class PrometheusEventMetrics implements MetricsEventListener {
  private static final String POLICY = "policy";
  private static final Duration[] BUCKETS =
      LongStream.of(5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 60_000, 300_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final MeterRegistry registry;

  PrometheusEventMetrics(MeterRegistry registry) {
    this.registry = registry;
    deadLetters("");
  }

  @Override
  public void onNetworkFound(String network) {
    deadLetters(network);
    outsideHarm(network);
    for (ViolationKind kind : ViolationKind.values()) {
      violations(network, kind);
    }
    for (Outcome outcome : Outcome.values()) {
      updates(network, MonitoredNetwork.ROUTING, outcome);
      updates(network, POLICY, outcome);
    }
  }

  @Override
  public void onUpdateEnded(String network, UpdateReport report) {
    Tags tags = Tags.of("network", network, "owner", ownerLabel(report.getOwner()));
    updates(network, report.getOwner(), report.getOutcome()).increment();
    counter("operations", "Operations of updates that have ended.", tags)
        .increment((double) report.getOperations());
    counter("slowed.flows", "Flows that an update slowed on the way to break a deadlock.", tags)
        .increment(report.getRateLimitedFlows());
    if (report.getOutcome() == Outcome.COMPLETED) {
      long tookMs = report.getEndedMs() - report.getStartedMs();
      time("update.duration", "From a target's arrival to its completion.", tags, tookMs);
    }
  }

  @Override
  public void onViolation(String network, Violation violation) {
    violations(network, violation.getKind()).increment();
  }

  @Override
  public void onOutsideHarm(String network) {
    outsideHarm(network).increment();
  }

  @Override
  public void onDeadLetter(String network) {
    deadLetters(network).increment();
  }

  @Override
  public void onSolveFinished(String network, long tookMs) {
    time(
        "solve.duration",
        "From a solve's cause to its result.",
        Tags.of("network", network),
        tookMs);
  }

  @Override
  public void onAcknowledgement(String network, long tookMs) {
    time(
        "acknowledgement.latency",
        "From sending an operation to its acknowledgement.",
        Tags.of("network", network),
        tookMs);
  }

  private Counter updates(String network, String owner, Outcome outcome) {
    Tags tags = Tags.of("network", network, "owner", ownerLabel(owner), "outcome", label(outcome));
    return counter("updates", "Updates that have ended.", tags);
  }

  private Counter violations(String network, ViolationKind kind) {
    Tags tags = Tags.of("network", network, "kind", label(kind));
    return counter("violations", "Harm done by an operation.", tags);
  }

  private Counter outsideHarm(String network) {
    return counter("outside.harm", "Harm that no operation did.", Tags.of("network", network));
  }

  private Counter deadLetters(String network) {
    return counter("dead.letters", "Records that were set aside.", Tags.of("network", network));
  }

  private Counter counter(String name, String help, Tags tags) {
    return Counter.builder("interlock." + name).description(help).tags(tags).register(registry);
  }

  private void time(String name, String help, Tags tags, long tookMs) {
    Timer.builder("interlock." + name)
        .description(help)
        .tags(tags)
        .serviceLevelObjectives(BUCKETS)
        .register(registry)
        .record(Duration.ofMillis(Math.max(0, tookMs)));
  }

  /**
   * Gives all owners but routing one label. They can have any name, and each name would otherwise
   * be a time series for ever.
   */
  private static String ownerLabel(String owner) {
    return owner.equals(MonitoredNetwork.ROUTING) ? owner : POLICY;
  }

  static String label(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }
}
