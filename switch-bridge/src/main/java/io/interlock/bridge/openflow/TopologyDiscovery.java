package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.RouterEvent;
import io.interlock.records.Switch;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.util.Optional;
import java.util.function.LongFunction;

/** Advertises the switches and links that the topology lacks, if discovery is on. */
final class TopologyDiscovery {
  private final OpenFlowSettings settings;
  private final BridgeRecordPublisher publisher;
  private final LongFunction<Optional<ConfiguredSwitch>> sites;

  TopologyDiscovery(
      OpenFlowSettings settings,
      BridgeRecordPublisher publisher,
      LongFunction<Optional<ConfiguredSwitch>> sites) {
    this.settings = settings;
    this.publisher = publisher;
    this.sites = sites;
  }

  /** A discovered switch is named by its datapath id, and its edge port is only a guess. */
  static boolean isDiscovered(Switch model) {
    return model.getDpid().equals(Optional.of(model.getId()));
  }

  void onUnknownDatapath(long dpid) {
    if (settings.discovery()) {
      String id = "%016x".formatted(dpid);
      var found = new RouterEvent(id, null, true, System.currentTimeMillis(), id);
      publisher.send(Topic.LINK_STATE, settings.network(), found);
    }
  }

  /**
   * Advertises the link that a probe arrived on. A second link between two switches is left out.
   */
  void onProbe(ConfiguredSwitch to, int toPort, long speedKbps, LldpProbe probe) {
    ConfiguredSwitch from = sites.apply(probe.dpid()).orElse(null);
    if (!settings.discovery()
        || from == null
        || from.network() != to.network()
        || from.node() == to.node()
        || to.network().linkNumber(from.name().id(), to.name().id()) != Network.NONE) {
      return;
    }
    var found =
        new AdjacencyEvent(
            from.name().id(),
            to.name().id(),
            "",
            speedKbps > 0 ? speedKbps / 1000.0 : null,
            null,
            null,
            true,
            System.currentTimeMillis(),
            probe.port(),
            toPort);
    publisher.send(Topic.LINK_STATE, to.name().network(), found);
  }
}
