package io.interlock.app.run;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.DurationConverter;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.app.pipeline.FileFeedPublisher;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.ingest.linkstate.LinkStateTracker;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.relay.CollectorTopics;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Plays files into a deployment's public topics. */
@Command(
    name = "feed",
    description = {
      "Plays a topology, demands or events into a running deployment, in that order.",
      "Every file is checked whole before anything is sent."
    },
    footer = {
      "%nExamples:",
      "  interlock feed --data-dir data --demands traffic.csv --pace 10s",
      "  echo '{\"from\": \"A\", \"to\": \"B\", \"up\": false}' |",
      "    interlock feed --data-dir data --events -"
    })
public final class FeedFilesCommand implements Runnable {
  @Mixin private TopologyFileOptions topologyFile;
  @Mixin private DemandFileOptions demandsFile;
  @Mixin private KafkaClusterOptions cluster;
  @Mixin private CommandOutput output;

  @Option(
      names = "--events",
      paramLabel = "FILE",
      description = "JSON events, one a line; - for standard input.")
  private @Nullable Path eventsFile;

  @Option(
      names = "--topic",
      paramLabel = "TOPIC",
      description = "The events are a collector's messages: send them, as they are, to its topic.")
  private @Nullable String collectorTopic;

  @Option(
      names = "--pace",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "The time between two intervals (default: 3s) or two events (default: none).")
  private @Nullable Duration pace;

  @Option(
      names = "--keep-times",
      description = "Date intervals as the file does, not by when they are sent.")
  private boolean keepTimes;

  @Override
  public void run() {
    requireSomethingToSend();
    String network = cluster.network();
    Optional<Inventory> inventory =
        topologyFile.isGiven() ? Optional.of(topologyFile.readInventory(output)) : Optional.empty();
    inventory.ifPresent(LinkStateTracker::requireFits);
    List<byte[]> events = readEvents();
    Optional<List<TrafficMatrix>> early =
        inventory.map(LinkBundles::topologyOf).map(this::readDemands);
    try (KafkaClusterConnection connection = cluster.connect();
        FileFeedPublisher publisher =
            new FileFeedPublisher(connection.cluster(), network, output)) {
      List<TrafficMatrix> series =
          early.orElseGet(
              () -> demandsFile.isGiven() ? readDemands(publisher.topology()) : List.of());
      inventory.ifPresent(topology -> publisher.sendTopology(topology, !series.isEmpty()));
      publisher.sendIntervals(series, pace == null ? Duration.ofSeconds(3) : pace, keepTimes);
      publisher.sendEvents(events, collectorTopic, pace == null ? Duration.ZERO : pace);
      output.result(
          () -> new SentCounts(inventory.isPresent() ? 1 : 0, series.size(), events.size()),
          out ->
              out.printf(
                  "Sent %s%d intervals and %d events.%n",
                  inventory.isPresent() ? "the topology, " : "", series.size(), events.size()));
    }
  }

  private record SentCounts(int topologies, int intervals, int events) {}

  private void requireSomethingToSend() {
    if (!topologyFile.isGiven() && !demandsFile.isGiven() && eventsFile == null) {
      throw new BadInputException("nothing to send: give --topology, --demands or --events");
    }
    if (collectorTopic != null && eventsFile == null) {
      throw new BadInputException("--topic needs --events");
    }
    Optional.ofNullable(collectorTopic).ifPresent(CollectorTopics::checked);
  }

  private List<TrafficMatrix> readDemands(Topology topology) {
    return demandsFile.isGiven() ? demandsFile.read(topology, output) : List.of();
  }

  private List<byte[]> readEvents() {
    if (eventsFile == null) {
      return List.of();
    }
    Path file = eventsFile.toString().equals("-") ? Path.of("/dev/stdin") : eventsFile;
    InputFileReader files = topologyFile.files(output);
    return collectorTopic == null ? files.events(file) : files.messages(file);
  }
}
