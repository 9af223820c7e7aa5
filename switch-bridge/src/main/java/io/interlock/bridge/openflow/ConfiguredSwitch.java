package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.records.Switch;
import io.interlock.schemas.network.IpPrefix;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import java.util.List;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;

/** A switch as the newest view of its network describes it, with the cache of its entries. */
record ConfiguredSwitch(
    QualifiedSwitchId name, Network network, int node, InstalledEntryCache cache) {
  Switch model() {
    return network.node(node);
  }

  int edgePort() {
    return model().getEdgePort().orElseThrow();
  }

  static long dpidOf(Switch model) {
    return Long.parseUnsignedLong(model.getDpid().orElseThrow(), 16);
  }

  /** The IPv4 ranges behind a switch's edge port. */
  static List<IPv4AddressWithMask> prefixesOf(Switch model) {
    return model.getPrefixes().stream()
        .filter(FieldMatches::isIpv4)
        .map(cidr -> IpPrefix.parse(cidr).orElseThrow())
        .map(
            prefix ->
                IPv4Address.of((int) prefix.ipv4Address()).withMaskOfLength(prefix.ipv4Length()))
        .toList();
  }
}
