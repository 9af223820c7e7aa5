package io.interlock.policy.multicast.emulation;

import io.interlock.dataplane.emulator.Journey;
import io.interlock.dataplane.emulator.Packet;
import io.interlock.dataplane.emulator.PacketWalk;
import io.interlock.dataplane.emulator.SwitchTables;
import io.interlock.records.Field;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.StreamAddresses;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The emulated tables of a network whose switches were numbered in the order of its topology. */
public final class EmulatedMulticastTables {
  private final Map<String, SwitchTables> tables = new HashMap<>();
  private final PacketWalk walk;

  public EmulatedMulticastTables(Topology topology) {
    walk = new PacketWalk(new Network(topology), this::of);
  }

  public void write(String switchId, Write write) {
    if (of(switchId).apply(write) instanceof SwitchTables.Refused refused) {
      throw new IllegalStateException(switchId + " refused " + refused.reason());
    }
  }

  /** Sends one packet of a stream, and gives the place of each copy that a receiver would take. */
  public List<String> deliveries(String source) {
    long group = StreamAddresses.group(walk.network().switchNumber(source) + 1);
    return walk.send(source, Packet.BLANK.with(Field.IPV4_DST, group)).stream()
        .filter(journey -> journey.fate() == Journey.Fate.DELIVERED)
        .filter(journey -> journey.packet().get(Field.IPV4_DST) == group)
        .map(Journey::lastSwitch)
        .toList();
  }

  private SwitchTables of(String switchId) {
    return tables.computeIfAbsent(switchId, unused -> new SwitchTables());
  }
}
