package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.RoutePlanningOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.app.cluster.DataFolder;
import io.interlock.bench.live.LiveBenchmark;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Measures the whole controller on a network of the user's choice. */
@Command(
    name = "live",
    description =
        "Runs a network live on emulated switches, and times its intervals, a cut and a restart.",
    footer = {
      "%nExample:",
      "  interlock generate --switches 100 --load 1.3 --intervals 4 --out trial",
      "  interlock bench live --topology trial/topology.json \\",
      "      --demands trial/demands.csv -- --forwarding tunnel"
    })
final class LiveBenchCommand implements Runnable {
  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private DemandFileOptions demandOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--cut",
      arity = "2",
      paramLabel = "SWITCH",
      description = "The link to cut. Default: the one with the most flows that has a detour.")
  private List<String> cut = new ArrayList<>();

  @Option(names = "--no-verify", description = "Do not replay the run afterwards.")
  private boolean noVerify;

  @Option(
      names = "--keep",
      paramLabel = "FOLDER",
      description = "A new folder in which to leave the run's data and its log.")
  private @Nullable Path keep;

  @Parameters(paramLabel = "FLAG", description = "After --, further flags of run.")
  private List<String> runFlags = new ArrayList<>();

  @Override
  public void run() {
    Inventory inventory = topologyOptions.readInventory(output);
    Topology topology = LinkBundles.topologyOf(inventory);
    if (cut.size() > 2 || (keep != null && Files.exists(keep))) {
      throw new BadInputException(
          cut.size() > 2 ? "--cut names one link" : keep + " exists already");
    }
    RoutePlanningOptions.requireIn(
        new Network(topology), "--cut", RoutePlanningOptions.links(cut), List.of());
    LiveBenchmark benchmark =
        new LiveBenchmark(
            launcher(), runFlags, inventory, demandOptions.read(topology, output), cut, !noVerify);
    try (DataFolder folder = keep == null ? DataFolder.temporary() : DataFolder.open(keep)) {
      TerminalReportPrinter.print(benchmark.run(folder.path(), output::progress), output);
    }
  }

  /** Starts Interlock as this process was started. */
  private static List<String> launcher() {
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    words.addAll(List.of("-jar", System.getProperty("java.class.path")));
    return words;
  }
}
