package io.interlock.app.plan;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.NetworkFileJson;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.FlowDemand;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Makes seeded networks and traffic. */
@Command(
    name = "generate",
    description = {
      "Makes a synthetic network and gravity-model traffic, or traffic for a given --topology.",
      "With --json the output is itself a topology and a demands file."
    },
    footer = {
      "%nExamples:",
      "  interlock generate --switches 50 --load 1.2 --intervals 12 --out trial",
      "  interlock generate --topology net.graphml --load 3 --json > loaded.json"
    })
public final class GenerateNetworkCommand implements Runnable {
  private static final int DEFAULT_SWITCHES = 20;
  private static final double DEFAULT_CAPACITY_MBPS = 10_000;
  private static final long MOST_ROWS = 20_000_000;
  private static final Instant FIRST_INTERVAL = Instant.parse("2020-01-01T00:00:00Z");
  private static final Duration INTERVAL = Duration.ofMinutes(5);

  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--switches",
      paramLabel = "N",
      description = "Default: " + DEFAULT_SWITCHES + ".")
  private @Nullable Integer switches;

  @Option(
      names = "--links",
      paramLabel = "N",
      description =
          "Two-way links, each of 10G or the --default-capacity. Default: twice the switches.")
  private @Nullable Integer links;

  @Option(names = "--shape", paramLabel = "NAME", description = "wan (the default) or random.")
  private TopologyGenerator.@Nullable Shape shape;

  @Option(
      names = "--flows",
      paramLabel = "N",
      description = "Pairs of switches with traffic. Default: all.")
  private @Nullable Long flowCount;

  @Option(
      names = "--load",
      paramLabel = "X",
      description =
          "The utilization of the fullest link under shortest paths. Default: ${DEFAULT-VALUE}.")
  private double load = 1;

  @Option(
      names = "--intervals",
      paramLabel = "N",
      description = "Intervals in demands.csv. Default: ${DEFAULT-VALUE}.")
  private int intervals = 1;

  @Option(
      names = "--noise",
      paramLabel = "X",
      description =
          "How far each flow strays from the first interval in later ones. Default: ${DEFAULT-VALUE}.")
  private double noise = 0.1;

  @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Option(
      names = "--out",
      paramLabel = "FOLDER",
      description = "Write topology.json and demands.csv there.")
  private @Nullable Path folder;

  @Override
  public void run() {
    Network network = new Network(topology());
    long count = flowCount == null ? TrafficMatrixGenerator.pairs(network) : flowCount;
    // The traffic gets another seed than the topology, so that their random numbers are unrelated.
    List<FlowDemand> flows =
        TrafficMatrixGenerator.atLoad(
            network, TrafficMatrixGenerator.gravity(network, count, ~seed), load);
    requireSeries(count);
    if (folder != null) {
      write(folder, network.topology(), flows);
    }
    output.result(
        () -> {
          Map<String, Object> json = NetworkFileJson.topology(network.topology());
          json.put("synthetic", true);
          json.put("flows", NetworkFileJson.demands(flows));
          return json;
        },
        out ->
            out.printf(
                "%s switches, %s directed links and %s synthetic flows that load shortest paths to %s%n%s%n",
                figure(network.switchCount(), 0),
                figure(network.linkCount(), 0),
                figure(flows.size(), 0),
                percent(load),
                folder == null
                    ? "Nothing was written: add --out FOLDER or --json."
                    : "Wrote topology.json and demands.csv in " + folder));
  }

  private Topology topology() {
    if (topologyOptions.isGiven()) {
      if (switches != null || links != null || shape != null) {
        throw new BadInputException("--switches, --links and --shape do not go with --topology");
      }
      return topologyOptions.read(output);
    }
    int count = switches == null ? DEFAULT_SWITCHES : switches;
    Topology bare =
        TopologyGenerator.generate(
            shape == null ? TopologyGenerator.Shape.WAN : shape,
            count,
            links == null ? Math.min(2 * count, TopologyGenerator.maxLinks(count)) : links,
            topologyOptions.defaultCapacityMbps().orElse(DEFAULT_CAPACITY_MBPS),
            seed);
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(bare));
  }

  private void requireSeries(long flows) {
    if (intervals < 1 || intervals > MOST_ROWS / flows) {
      throw new BadInputException(
          "intervals " + intervals + " is not from 1 to " + MOST_ROWS / flows);
    }
    if (intervals > 1 && folder == null) {
      throw new BadInputException("--intervals needs --out, since a series is written as CSV");
    }
    if (!(noise >= 0 && noise <= 1)) {
      throw new BadInputException("noise " + noise + " is not from 0 to 1");
    }
  }

  private void write(Path into, Topology topology, List<FlowDemand> flows) {
    try {
      Files.createDirectories(into);
      new ObjectMapper()
          .writerWithDefaultPrettyPrinter()
          .writeValue(into.resolve("topology.json").toFile(), NetworkFileJson.topology(topology));
      CSVFormat format = CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get();
      try (CSVPrinter csv =
          new CSVPrinter(Files.newBufferedWriter(into.resolve("demands.csv")), format)) {
        csv.printRecord("time", "src", "dst", "mbps");
        for (int interval = 0; interval < intervals; interval++) {
          Instant time = FIRST_INTERVAL.plus(INTERVAL.multipliedBy(interval));
          for (FlowDemand flow :
              TrafficMatrixGenerator.withNoise(flows, interval == 0 ? 0 : noise, seed + interval)) {
            csv.printRecord(time, flow.getSrc(), flow.getDst(), FlowRates.demandMbps(flow));
          }
        }
      }
    } catch (IOException e) {
      throw new CommandFailedException("cannot write in " + into + ": " + e, e);
    }
  }
}
