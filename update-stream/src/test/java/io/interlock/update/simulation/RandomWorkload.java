package io.interlock.update.simulation;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.AccessAction;
import io.interlock.records.AccessRule;
import io.interlock.records.AppDemand;
import io.interlock.records.Field;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** A seeded small network, with demands, programs, access lists and subscribers for it. */
final class RandomWorkload {
  /** Programs take the packets for this port. No flow's packets go there. */
  static final int PROGRAM_PORT = 873;

  /** Every access list denies this port. */
  static final int DENIED_PORT = 23;

  private static final int TCP = 6;
  private static final List<String> SHAPES =
      List.of("AB BC CD AD", "AB BC CD AD AC DE", "AB BC CD DE AE BD", "AB AC BD CD BC DE CE BF");

  final Topology topology;
  final List<String> ids;
  private final Random random;
  private final List<FlowDemand> flows = new ArrayList<>();

  RandomWorkload(Random random) {
    this.random = random;
    Topology plain = NetworkShorthand.network(SHAPES.get(random.nextInt(SHAPES.size())));
    ids = plain.getSwitches().stream().map(Switch::getId).toList();
    boolean smallTables = random.nextInt(3) == 0;
    // The program needs six rules on every switch, and is refused where a table is smaller.
    int smallestTable = smallTables && random.nextBoolean() ? 6 : 1;
    String outer = random.nextBoolean() ? anySwitch() : "";
    List<Switch> switches = new ArrayList<>();
    for (Switch node : plain.getSwitches()) {
      List<String> prefixes = new ArrayList<>(node.getPrefixes());
      if (node.getId().equals(outer)) {
        prefixes.add("10.0.0.0/8");
      }
      switches.add(
          Switch.newBuilder(node)
              .setPrefixes(prefixes)
              .setRuleCapacity(
                  smallTables && random.nextBoolean()
                      ? Integer.valueOf(smallestTable + random.nextInt(5))
                      : null)
              .build());
    }
    topology =
        new Topology(
            switches,
            plain.getLinks().stream()
                .map(link -> Link.newBuilder(link).setLatencyMs(random.nextInt(4)).build())
                .toList());
    for (int flow = 3 + random.nextInt(5); flow > 0; flow--) {
      String src = anySwitch();
      flows.add(new FlowDemand("f" + flow, src, otherThan(src), List.of(), null));
    }
  }

  String anySwitch() {
    return ids.get(random.nextInt(ids.size()));
  }

  Link anyLink() {
    return topology.getLinks().get(random.nextInt(topology.getLinks().size()));
  }

  /** Most of the flows, with new demands. */
  List<FlowDemand> demands() {
    return flows.stream()
        .filter(flow -> random.nextInt(5) > 0)
        .map(
            flow ->
                FlowDemand.newBuilder(flow)
                    .setApps(List.of(new AppDemand(1.0, 0.5 * random.nextInt(15))))
                    .build())
        .toList();
  }

  /** A program that sends one switch's packets for a port to another, with a reserved rate. */
  String program() {
    String src = anySwitch();
    return """
        def onPacket(pkt):
            if pkt.srcIP in %s and pkt.proto == 6 and pkt.dstPort == %d:
                return opt("%s" -> "%s", rate=%d)
            return NORMAL
        """
        .formatted(prefixOf(src), PROGRAM_PORT, src, otherThan(src), 1 + random.nextInt(6));
  }

  List<AccessRule> accessList() {
    List<AccessRule> rules =
        new ArrayList<>(List.of(tcp(AccessAction.DENY, DENIED_PORT, DENIED_PORT)));
    for (int rule = random.nextInt(3); rule > 0; rule--) {
      int low = 16 + 4 * random.nextInt(4);
      rules.add(
          tcp(
              random.nextBoolean() ? AccessAction.PERMIT : AccessAction.DENY,
              low,
              low + 4 * random.nextInt(2) + 3));
    }
    return rules;
  }

  /** A packet from the hosts of one switch to those of another. */
  PacketHeaders packet(String src, String dst) {
    return PacketHeaders.BLANK
        .with(Field.IPV4_SRC, prefixOf(src))
        .with(Field.IPV4_DST, prefixOf(dst));
  }

  PacketHeaders tcpPacket(String src, int port) {
    return packet(src, src).with(Field.PROTOCOL, TCP).with(Field.DST_PORT, port);
  }

  PacketHeaders streamPacket(String source) {
    return PacketHeaders.BLANK.with(
        Field.IPV4_DST, MulticastStreamAddresses.group(ids.indexOf(source) + 1));
  }

  private String prefixOf(String id) {
    return topology.getSwitches().get(ids.indexOf(id)).getPrefixes().get(0);
  }

  private String otherThan(String id) {
    return ids.get((ids.indexOf(id) + 1 + random.nextInt(ids.size() - 1)) % ids.size());
  }

  private static AccessRule tcp(AccessAction action, int lowPort, int highPort) {
    return AccessRule.newBuilder()
        .setAction(action)
        .setProtocol(TCP)
        .setDestinationPortLow(lowPort)
        .setDestinationPortHigh(highPort)
        .build();
  }
}
