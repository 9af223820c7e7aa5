package io.interlock.bridge.openflow;

import io.interlock.bridge.openflow.translation.EdgePortActions;
import io.interlock.records.Link;
import io.interlock.records.PortEvent;
import io.interlock.records.Switch;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortStatus;
import org.projectfloodlight.openflow.types.OFPort;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns one switch's port status, and the probes that it hears, into link-state events.
 *
 * <p>A port is up while the switch says so, unless probes show that its link leads elsewhere or has
 * stopped carrying them. A link on which no probe was ever heard may merely filter them, so it goes
 * by its port status alone. In shadow mode no probes are sent, so a link that they had shown to be
 * dead stays down until its carrier changes.
 */
final class PortMonitor {
  /** How many probes in a row a link may lose. */
  static final int LOST_PROBES = 5;

  private static final Logger LOG = LoggerFactory.getLogger(PortMonitor.class);

  private static final class PortState {
    boolean carrier;
    long speedKbps;

    /**
     * Set if the port had carrier when first seen, but the view has its link down. An earlier
     * bridge may have found that the link loses probes, so nothing is reported until a probe
     * arrives or the carrier changes.
     */
    boolean awaitingProbe;

    @Nullable LldpProbe lastProbe;
    int missedProbes;
    @Nullable Boolean reported;
  }

  private final OpenFlowChannel channel;
  private final OpenFlowContext context;
  private final SortedMap<Integer, PortState> ports = new TreeMap<>();

  /** The topology's link on each port: the incoming direction, or else the outgoing one. */
  private final Map<Integer, Integer> links = new HashMap<>();

  private ConfiguredSwitch site;

  PortMonitor(OpenFlowChannel channel, ConfiguredSwitch site, OpenFlowContext context) {
    this.channel = channel;
    this.context = context;
    this.site = site;
  }

  void start(List<OFPortDesc> described, ConfiguredSwitch newest) {
    Set<Integer> present =
        described.stream()
            .map(port -> port.getPortNo().getPortNumber())
            .collect(Collectors.toSet());
    ports.keySet().retainAll(present);
    described.forEach(port -> note(port, true));
    mapLinks(newest);
    // A switch that Interlock has only ever read has sent no probes.
    boolean mayHaveBeenProbed = channel.isWritable() || !site.cache().isEmpty();
    links.forEach(
        (number, link) -> {
          if (!ports.containsKey(number)) {
            LOG.warn("Switch {} has no port {}, which the topology gives it", site.name(), number);
          }
          PortState port = port(number);
          if (port.missedProbes <= LOST_PROBES) {
            port.missedProbes = 0;
          }
          port.awaitingProbe =
              mayHaveBeenProbed
                  && port.reported == null
                  && port.carrier
                  && !site.network().link(link).getUp();
        });
    if (!ports.containsKey(site.edgePort())) {
      LOG.warn("Switch {} has no port {}, its edge port", site.name(), site.edgePort());
    }
    report();
    tick();
  }

  void follow(ConfiguredSwitch newer) {
    mapLinks(newer);
    report();
  }

  void onStatus(OFPortStatus status) {
    note(status.getDesc(), status.getReason() != OFPortReason.DELETE);
    report();
  }

  void onProbe(int number, LldpProbe probe) {
    PortState port = ports.get(number);
    if (port == null || !isProbed(number)) {
      return;
    }
    boolean news = !probe.equals(port.lastProbe);
    port.lastProbe = probe;
    port.missedProbes = 0;
    port.awaitingProbe = false;
    context.discovery().onProbe(site, number, port.speedKbps, probe);
    if (links.containsKey(number) && news && !isExpected(number, probe)) {
      LOG.warn(
          "Port {} of switch {} is cabled to port {} of datapath {}, unlike in the topology",
          number,
          site.name(),
          probe.port(),
          "%016x".formatted(probe.dpid()));
    }
    report();
  }

  void tick() {
    if (!channel.isWritable()) {
      return;
    }
    long dpid = ConfiguredSwitch.dpidOf(site.model());
    ports.forEach(
        (number, port) -> {
          // A probe counts as missed only while this bridge controls the switch that sends it.
          boolean due =
              port.carrier
                  && port.lastProbe != null
                  && context.isMasterOf().test(port.lastProbe.dpid());
          port.missedProbes += due && port.missedProbes <= LOST_PROBES ? 1 : 0;
          if (port.carrier && isProbed(number)) {
            var output = List.of(EdgePortActions.output(OFPort.of(number)));
            channel.send(
                List.of(ArpResponder.packetOut(new LldpProbe(dpid, number).frame(), output)));
          }
        });
    report();
  }

  /**
   * Whether probes are sent and accepted on a port. A known edge port is left out, so that hosts
   * cannot pass themselves off as a link.
   */
  private boolean isProbed(int number) {
    if (context.settings().discovery()) {
      return number != site.edgePort() || TopologyDiscovery.isDiscovered(site.model());
    }
    return links.containsKey(number);
  }

  private void note(OFPortDesc described, boolean present) {
    int number = described.getPortNo().getPortNumber();
    if (number > 0) {
      PortState port = port(number);
      port.speedKbps = described.getCurrSpeed();
      boolean carrier = present && described.isEnabled();
      if (carrier != port.carrier) {
        port.carrier = carrier;
        port.awaitingProbe = false;
        port.missedProbes = 0;
        if (!channel.isWritable() && isMiscabled(number, port)) {
          // It may have been plugged in anew, and no probe will come to say so.
          port.lastProbe = null;
        }
      }
    }
  }

  private void mapLinks(ConfiguredSwitch newest) {
    site = newest;
    links.clear();
    Network network = site.network();
    for (int link = 0; link < network.linkCount(); link++) {
      if (network.to(link) == site.node()) {
        links.put(network.link(link).getToPort().orElseThrow(), link);
      } else if (network.from(link) == site.node()) {
        links.putIfAbsent(network.link(link).getFromPort().orElseThrow(), link);
      }
    }
  }

  private boolean isMiscabled(int number, PortState port) {
    return port.lastProbe != null
        && links.containsKey(number)
        && !isExpected(number, port.lastProbe);
  }

  private boolean isExpected(int number, LldpProbe probe) {
    Network network = site.network();
    int link = links.getOrDefault(number, Network.NONE);
    boolean arriving = network.to(link) == site.node();
    Link model = network.link(link);
    Switch far = network.node(arriving ? network.from(link) : network.to(link));
    int farPort = (arriving ? model.getFromPort() : model.getToPort()).orElseThrow();
    return probe.equals(new LldpProbe(ConfiguredSwitch.dpidOf(far), farPort));
  }

  private void report() {
    for (int number : new TreeSet<>(links.keySet())) {
      PortState port = port(number);
      boolean up = port.carrier && port.missedProbes <= LOST_PROBES && !isMiscabled(number, port);
      if (!port.awaitingProbe && !Objects.equals(port.reported, up)) {
        port.reported = up;
        long nowMs = System.currentTimeMillis();
        var event = new PortEvent(site.name().id(), Integer.toString(number), up, nowMs);
        context.publisher().send(Topic.LINK_STATE, site.name().network(), event);
      }
    }
  }

  private PortState port(int number) {
    return ports.computeIfAbsent(number, unused -> new PortState());
  }
}
