package io.interlock.app.cli;

import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.ingest.relay.CollectorTopics;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The flags that name collectors' topics, which lie on the deployment's own cluster. */
final class TelemetryCollectorOptions {
  @Option(
      names = "--goflow2",
      paramLabel = "TOPIC",
      arity = "0..1",
      split = ",",
      fallbackValue = "flow-messages",
      description = "Read goflow2's JSON flow records (default topic: ${FALLBACK-VALUE}).")
  private List<String> goflow2 = new ArrayList<>();

  @Option(
      names = "--pmacct",
      paramLabel = "TOPIC",
      arity = "0..1",
      split = ",",
      fallbackValue = "pmacct.acct",
      description = "Read pmacct's JSON flow records (default topic: ${FALLBACK-VALUE}).")
  private List<String> pmacct = new ArrayList<>();

  @Option(
      names = "--gnmic",
      paramLabel = "TOPIC",
      arity = "0..1",
      split = ",",
      fallbackValue = "telemetry",
      description = "Read interface state from gnmic's events (default topic: ${FALLBACK-VALUE}).")
  private List<String> gnmic = new ArrayList<>();

  @Option(
      names = "--gobmp",
      paramLabel = "PREFIX",
      arity = "0..1",
      split = ",",
      fallbackValue = "gobmp.parsed",
      description = "Read GoBMP's PREFIX.ls_node and PREFIX.ls_link (default: ${FALLBACK-VALUE}).")
  private List<String> gobmp = new ArrayList<>();

  @Option(
      names = "--sampling-rate",
      paramLabel = "N",
      description = "One packet in N was sampled, where a flow record does not say. Default: 1.")
  private long samplingRate = FlowRecordAggregator.Options.DEFAULTS.samplingRate();

  @Option(
      names = "--trust-exporter-clocks",
      description = "Date flows by their own times, even far from their arrival, as in a replay.")
  private boolean trustExporterClocks;

  /** The topics, checked. */
  CollectorTopics topics() {
    return new CollectorTopics(
        Stream.concat(goflow2.stream(), pmacct.stream()).distinct().toList(),
        gnmic,
        gobmp.stream().map(prefix -> prefix + ".ls_node").toList(),
        gobmp.stream().map(prefix -> prefix + ".ls_link").toList());
  }

  /** How flow records are read, checked. */
  FlowRecordAggregator.Options flowOptions() {
    if (samplingRate < 1) {
      throw new BadInputException("--sampling-rate " + samplingRate + " is not 1 or more");
    }
    return new FlowRecordAggregator.Options(samplingRate, trustExporterClocks);
  }
}
