package io.interlock.app.run;

import io.interlock.app.cli.DemandOptions;
import io.interlock.app.cli.TopologyOptions;
import io.interlock.ingest.linkstate.LinkState;
import io.interlock.ingest.model.Bundles;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.Optional;
import picocli.CommandLine.Mixin;

/** The files that a run feeds itself, if any. */
public final class RunInputFiles {
  @Mixin TopologyOptions topologyFile;
  @Mixin private DemandOptions demandsFile;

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
    topology.ifPresent(LinkState::requireFits);
    Optional<Script> scenario =
        topology
            .filter(unused -> demandsFile.isGiven())
            .map(Bundles::topologyOf)
            .map(network -> Script.of(demandsFile.read(network, options.output)));
    return new ControllerRun(options).execute(topology, scenario);
  }
}
