package io.interlock.bridge.openflow;

import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.records.TrafficClass;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * How a bridge serves OpenFlow switches.
 *
 * @param address where it listens
 * @param network the network that discovered switches join, and that wins if several name one
 *     datapath id
 * @param discovery whether switches and links that the topology lacks are added to it
 * @param tick the period of liveness checks and link probes; timeouts are multiples of it
 */
public record OpenFlowSettings(
    InetSocketAddress address,
    String network,
    TunnelEncapsulation tagging,
    Optional<OpenFlowMutualTls> tls,
    boolean discovery,
    Optional<Measurement> measurement,
    Duration tick) {

  public static final Duration DEFAULT_TICK = Duration.ofSeconds(1);

  /** Counters are read this often, for each pair of sites and each of these classes apart. */
  public record Measurement(Duration period, List<TrafficClass> classes) {}

  /** With MPLS, and without TLS, discovery or measurement. */
  public static OpenFlowSettings plain(InetSocketAddress address, String network) {
    return new OpenFlowSettings(
        address,
        network,
        TunnelEncapsulation.MPLS,
        Optional.empty(),
        false,
        Optional.empty(),
        DEFAULT_TICK);
  }
}
