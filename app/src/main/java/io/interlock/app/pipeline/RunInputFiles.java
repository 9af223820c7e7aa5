package io.interlock.app.pipeline;

import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.ingest.linkstate.LinkStateTracker;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.Optional;
import picocli.CommandLine.Mixin;

/** The files that a run feeds itself, if any. */
public final class RunInputFiles {
  @Mixin TopologyFileOptions topologyFile;
  @Mixin private DemandFileOptions demandsFile;

  public boolean areGiven() {
    return topologyFile.isGiven() || demandsFile.isGiven();
  }

  boolean hasDemands() {
    return demandsFile.isGiven();
  }

  /** Traffic from elsewhere, multiplied by --scale. */
  public TrafficMatrix scaled(TrafficMatrix matrix) {
    return demandsFile.scaled(matrix);
  }

  /** Reads the files whole, so that a bad one starts nothing, and then runs. */
  public int run(ControllerRunOptions options) {
    if (demandsFile.isGiven() && !topologyFile.isGiven()) {
      throw new BadInputException("--demands needs --topology");
    }
    if (options.exitWhenDone && !demandsFile.isGiven()) {
      throw new BadInputException("--exit-when-done needs --demands, or it would never be done");
    }
    Optional<Inventory> topology =
        topologyFile.isGiven()
            ? Optional.of(topologyFile.readInventory(options.output))
            : Optional.empty();
    topology.ifPresent(LinkStateTracker::requireFits);
    Optional<TrafficScenario> scenario =
        topology
            .filter(unused -> demandsFile.isGiven())
            .map(LinkBundles::topologyOf)
            .map(network -> TrafficScenario.of(demandsFile.read(network, options.output)));
    return new ControllerRun(options).execute(topology, scenario);
  }
}
