package io.interlock.ingest.collectors;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.records.Inventory;
import io.interlock.records.Switch;
import io.interlock.schemas.network.IpPrefix;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds the switch that owns an IP address, by longest prefix match, and the switch that a flow
 * exporter's name or address refers to.
 */
final class AddressToSwitchLookup {
  private static final int MAX_CACHED = 100_000;

  private final Map<IpPrefix, String> owners = new HashMap<>();
  private final int[] ipv4Lengths;
  private final int[] ipv6Lengths;
  private final SwitchNameResolver names;
  private final Map<String, Optional<String>> exporters = new HashMap<>();

  AddressToSwitchLookup(Inventory inventory) {
    for (Switch node : inventory.getSwitches()) {
      node.getPrefixes()
          .forEach(text -> owners.put(IpPrefix.parse(text).orElseThrow(), node.getId()));
    }
    ipv4Lengths = longestFirst(true);
    ipv6Lengths = longestFirst(false);
    names = SwitchNameResolver.of(inventory);
  }

  @Nullable String ownerOf(@Nullable IpPrefix address) {
    if (address != null) {
      for (int length : address.isIpv4() ? ipv4Lengths : ipv6Lengths) {
        String owner = owners.get(address.truncatedTo(length));
        if (owner != null) {
          return owner;
        }
      }
    }
    return null;
  }

  Optional<String> switchOfExporter(String exporter) {
    if (exporters.size() > MAX_CACHED) {
      exporters.clear();
    }
    return exporters.computeIfAbsent(exporter, names::findDevice);
  }

  private int[] longestFirst(boolean ipv4) {
    return owners.keySet().stream()
        .filter(prefix -> prefix.isIpv4() == ipv4)
        .map(IpPrefix::length)
        .distinct()
        .sorted(Comparator.reverseOrder())
        .mapToInt(Integer::intValue)
        .toArray();
  }
}
