package io.interlock.ingest.model;

import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.Inventory;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.IpPrefix;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Resolves a name or alias to a switch id. Case, surrounding space and Unicode composition are
 * ignored, unless they are all that tells two switches apart.
 */
public final class SwitchNameResolver {
  private final Map<String, String> exact = new HashMap<>();
  private final Map<String, Optional<String>> folded = new HashMap<>();

  public static SwitchNameResolver of(Topology topology) {
    SwitchNameResolver names = new SwitchNameResolver();
    for (Switch node : topology.getSwitches()) {
      names.add(node.getId(), node.getId());
    }
    return names;
  }

  public static SwitchNameResolver of(Inventory inventory) {
    SwitchNameResolver names = of(new Topology(inventory.getSwitches(), List.of()));
    inventory.getAliases().forEach(alias -> names.add(alias.getName(), alias.getId()));
    return names;
  }

  /** Registers a name for a switch. Returns false if the name is already registered. */
  public boolean add(String name, String id) {
    if (exact.putIfAbsent(name, id) != null) {
      return false;
    }
    // An IP address can be written in several ways, so register its canonical form too.
    IpPrefix.address(name).ifPresent(address -> exact.putIfAbsent(address.toString(), id));
    folded.merge(
        TextNormalizer.folded(name),
        Optional.of(id),
        (one, two) -> one.equals(two) ? one : Optional.empty());
    return true;
  }

  public Optional<String> find(String name) {
    String id = exact.get(name);
    return id != null
        ? Optional.of(id)
        : folded.getOrDefault(TextNormalizer.folded(name), Optional.empty());
  }

  /** As {@link #find}, for a name that a collector may follow with a port or a domain. */
  public Optional<String> findDevice(String name) {
    String host =
        name.replaceFirst("^\\[(.*)](:\\d+)?$", "$1").replaceFirst("^([^:]*):\\d+$", "$1");
    return find(name)
        .or(() -> find(host))
        .or(() -> IpPrefix.address(host).flatMap(address -> find(address.toString())))
        .or(
            () ->
                host.matches("\\p{L}[^.]*\\..*")
                    ? find(host.substring(0, host.indexOf('.')))
                    : Optional.empty());
  }

  public boolean isId(String name) {
    return name.equals(exact.get(name));
  }

  public String requireDevice(String name, InputLocation place) {
    return findDevice(name).orElseGet(() -> require(name, place));
  }

  public String require(String name, InputLocation place) {
    return find(name).orElseThrow(() -> place.error("unknown switch " + InputLocation.quote(name)));
  }
}
