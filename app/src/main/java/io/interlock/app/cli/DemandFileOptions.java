package io.interlock.app.cli;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that name demands. Reading without them is a usage error. */
public final class DemandFileOptions {
  private static final InputLocation SCALE = () -> "--scale";
  private static final InputLocation AT = () -> "--at";

  @Option(
      names = "--demands",
      paramLabel = "FILE",
      description = "The traffic: JSON, REPETITA, SNDlib, or CSV as a list, series or matrix.")
  private @Nullable Path file;

  @Option(names = "--scale", paramLabel = "X", description = "Multiply every demand by this.")
  private double scale = 1;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "Of a time series, take only the interval that starts at this time.")
  private @Nullable String at;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  public boolean isGiven() {
    return file != null;
  }

  /** The scaled intervals in time order: all of them, or only the one that --at names. */
  public List<TrafficMatrix> read(Topology topology, CommandOutput output) {
    return select(topology, output).stream().map(this::scaled).toList();
  }

  /** The first interval, or the one that --at names, scaled. */
  public TrafficMatrix readOne(Topology topology, CommandOutput output) {
    return scaled(select(topology, output).get(0));
  }

  /** A matrix from elsewhere, multiplied by --scale. */
  public TrafficMatrix scaled(TrafficMatrix matrix) {
    if (InputLimits.requireAmount(scale, "the factor", SCALE) == 1) {
      return matrix;
    }
    List<FlowDemand> flows = matrix.getFlows().stream().map(this::scaled).toList();
    return new TrafficMatrix(matrix.getTimeMs(), matrix.getPart(), matrix.getParts(), flows);
  }

  private FlowDemand scaled(FlowDemand flow) {
    List<AppDemand> apps = flow.getApps().stream().map(this::scaled).toList();
    return new FlowDemand(
        flow.getId(), flow.getSrc(), flow.getDst(), apps, flow.getDscp().orElse(null));
  }

  private AppDemand scaled(AppDemand app) {
    return new AppDemand(
        app.getWeight(),
        InputLimits.requireAmount(app.getDemandMbps() * scale, "a scaled demand", SCALE));
  }

  private List<TrafficMatrix> select(Topology topology, CommandOutput output) {
    if (file == null) {
      throw new BadInputException("--demands FILE is required");
    }
    List<TrafficMatrix> series = FileLocaleOptions.files(command, output).demands(file, topology);
    if (at == null) {
      return series;
    }
    long timeMs =
        new TimestampParser(() -> Optional.ofNullable(FileLocaleOptions.of(command).dateOrder()))
            .parseMs(at, AT);
    List<TrafficMatrix> chosen = series.stream().filter(m -> m.getTimeMs() == timeMs).toList();
    if (chosen.isEmpty()) {
      throw AT.error(
          "%s has no interval that starts at %s; its first starts at %s and its last at %s"
              .formatted(
                  file,
                  Instant.ofEpochMilli(timeMs),
                  Instant.ofEpochMilli(series.get(0).getTimeMs()),
                  Instant.ofEpochMilli(series.get(series.size() - 1).getTimeMs())));
    }
    return chosen;
  }
}
