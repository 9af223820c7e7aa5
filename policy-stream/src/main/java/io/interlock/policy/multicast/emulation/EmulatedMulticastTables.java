package io.interlock.policy.multicast.emulation;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The emulated tables of a network whose switches were numbered in the order of its topology. */
public final class EmulatedMulticastTables {
  private final Map<String, EmulatedSwitchTables> tables = new HashMap<>();
  private final PacketTracer walk;

  public EmulatedMulticastTables(Topology topology) {
    walk = new PacketTracer(new Network(topology), this::of);
  }

  public void write(String switchId, Write write) {
    if (of(switchId).apply(write) instanceof EmulatedSwitchTables.Refused refused) {
      throw new IllegalStateException(switchId + " refused " + refused.reason());
    }
  }

  /** Sends one packet of a stream, and gives the place of each copy that a receiver would take. */
  public List<String> deliveries(String source) {
    long group = MulticastStreamAddresses.group(walk.network().switchNumber(source) + 1);
    return walk.send(source, PacketHeaders.BLANK.with(Field.IPV4_DST, group)).stream()
        .filter(journey -> journey.fate() == TracedPath.Fate.DELIVERED)
        .filter(journey -> journey.packet().get(Field.IPV4_DST) == group)
        .map(TracedPath::lastSwitch)
        .toList();
  }

  private EmulatedSwitchTables of(String switchId) {
    return tables.computeIfAbsent(switchId, unused -> new EmulatedSwitchTables());
  }
}
