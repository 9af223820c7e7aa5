package io.interlock.app.cli;

import io.interlock.ingest.files.InputFileReader;
import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NumberParser;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that name a topology. Reading without one is a usage error. */
public final class TopologyFileOptions {
  @Option(
      names = "--topology",
      paramLabel = "FILE",
      description = "The network: JSON, GraphML, GML, REPETITA, SNDlib or CSV.")
  private @Nullable Path file;

  @Option(
      names = "--default-capacity",
      paramLabel = "RATE",
      description = "The capacity of links that state none, in Mbit/s or with a unit, such as 10G.")
  private @Nullable String defaultCapacity;

  @Mixin FileLocaleOptions spelling;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  public boolean isGiven() {
    return file != null;
  }

  /** The topology with each bundle merged into one link, as a network view holds it. */
  public Topology read(CommandOutput output) {
    return LinkBundles.topologyOf(readInventory(output));
  }

  /** The topology as it is sent to a deployment, with bundles' members and collectors' names. */
  public Inventory readInventory(CommandOutput output) {
    if (file == null) {
      throw new BadInputException("--topology FILE is required");
    }
    return files(output).inventory(file, defaultCapacityMbps());
  }

  /** A reader for the command's other files, such as routings. */
  public InputFileReader files(CommandOutput output) {
    return FileLocaleOptions.files(command, output);
  }

  public OptionalDouble defaultCapacityMbps() {
    if (defaultCapacity == null) {
      return OptionalDouble.empty();
    }
    InputLocation flag = () -> "--default-capacity";
    double mbps = NumberParser.DECIMAL_POINT.parse(defaultCapacity, MeasurementUnit.MBPS, flag);
    return OptionalDouble.of(InputLimits.requireAmount(mbps, "the capacity", flag));
  }
}
