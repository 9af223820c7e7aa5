package io.interlock.app.cli;

import io.interlock.bridge.SwitchBridge;
import io.interlock.bridge.emulated.EmulatedSwitchDriver;
import io.interlock.bridge.openflow.OpenFlowDriver;
import io.interlock.bridge.openflow.OpenFlowMutualTls;
import io.interlock.bridge.openflow.OpenFlowSettings;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.records.IngestSettings;
import io.interlock.schemas.BadInputException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say which switches a run drives, and how they reach it. */
public final class SwitchConnectionOptions {
  public static final String DEFAULT_ADDRESS = "127.0.0.1:6653";

  /**
   * Counters are read four times a demand window, within these bounds, so that reading does not
   * keep a switch busy.
   */
  private static final long MIN_COUNTER_POLL_MS = 500;

  private static final long MAX_COUNTER_POLL_MS = 10_000;

  private enum SwitchKind {
    EMULATED,
    OPENFLOW
  }

  @Option(
      names = "--switches",
      paramLabel = "KIND",
      description = "emulated (default) or openflow.")
  private SwitchKind kind = SwitchKind.EMULATED;

  @Option(
      names = "--openflow",
      paramLabel = "HOST:PORT",
      converter = HostPortConverter.class,
      description = "Where switches connect (default: " + DEFAULT_ADDRESS + ").")
  private @Nullable InetSocketAddress address;

  @Option(
      names = "--tags",
      paramLabel = "KIND",
      description = "What carries tunnels on OpenFlow: mpls (default) or vlan.")
  private TunnelEncapsulation tagging = TunnelEncapsulation.MPLS;

  @Option(
      names = "--discover",
      description = "Add any switch that connects, and links that LLDP finds, to the topology.")
  private boolean discover;

  @Option(
      names = "--measure",
      negatable = true,
      description =
          "Take demands from the switches' counters (default: unless --demands is given).")
  private @Nullable Boolean measure;

  @Option(
      names = "--openflow-cert",
      paramLabel = "PEM",
      description = "The certificate that switches are shown. It turns on mutual TLS.")
  private @Nullable Path certificate;

  @Option(names = "--openflow-key", paramLabel = "PEM", description = "That certificate's key.")
  private @Nullable Path key;

  @Option(
      names = "--openflow-ca",
      paramLabel = "PEM",
      description = "The authority that signs the switches' certificates.")
  private @Nullable Path authority;

  /** Whether the switches carry real traffic. */
  public boolean areReal() {
    return kind == SwitchKind.OPENFLOW;
  }

  /**
   * Checks the flags, and returns a function that makes the bridge in a given data folder.
   *
   * @param feedsDemands whether the run feeds demands of its own
   */
  public Function<Path, SwitchBridge> bridge(
      String network, boolean feedsDemands, IngestSettings ingest) {
    if (!areReal()) {
      if (discover || Stream.of(address, certificate, key, authority).anyMatch(Objects::nonNull)) {
        throw new BadInputException("--openflow and --discover need --switches openflow");
      }
      return dataDir -> new SwitchBridge(dataDir, new EmulatedSwitchDriver());
    }
    OpenFlowSettings settings =
        new OpenFlowSettings(
            address != null ? address : new HostPortConverter().convert(DEFAULT_ADDRESS),
            network,
            tagging,
            tls(),
            discover,
            (measure == null ? !feedsDemands : measure)
                ? Optional.of(measurement(ingest))
                : Optional.empty(),
            OpenFlowSettings.DEFAULT_TICK);
    return dataDir -> new SwitchBridge(dataDir, new OpenFlowDriver(settings));
  }

  /** Refuses the flags that need entries in real switches, for a run that starts in shadow mode. */
  public void requireReadOnly() {
    if (areReal() && discover) {
      throw new BadInputException(
          "--discover sends probes, which --mode shadow does not; give a --topology or --gobmp");
    }
    if (areReal() && Boolean.TRUE.equals(measure)) {
      throw new BadInputException(
          "--measure installs counters, which --mode shadow does not; give --demands, --goflow2 or --pmacct");
    }
  }

  /** The line that tells the user where to point switches. */
  public String whereSwitchesConnect() {
    return "Switches connect by OpenFlow 1.3 to "
        + (address == null ? DEFAULT_ADDRESS : address.getHostString() + ":" + address.getPort())
        + ".";
  }

  private Optional<OpenFlowMutualTls> tls() {
    if (certificate != null && key != null && authority != null) {
      return Optional.of(new OpenFlowMutualTls(certificate, key, authority));
    }
    if (certificate != null || key != null || authority != null) {
      throw new BadInputException("--openflow-cert, --openflow-key and --openflow-ca go together");
    }
    return Optional.empty();
  }

  private static OpenFlowSettings.Measurement measurement(IngestSettings ingest) {
    long periodMs =
        Math.max(MIN_COUNTER_POLL_MS, Math.min(MAX_COUNTER_POLL_MS, ingest.getWindowMs() / 4));
    return new OpenFlowSettings.Measurement(Duration.ofMillis(periodMs), ingest.getClasses());
  }
}
