package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.OfferedFlow;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Makes the packets that stand for a flow: one for each prefix of its destination. */
final class ProbePackets {
  private final Network network;
  private final List<List<Long>> addresses = new ArrayList<>();

  private final NavigableMap<Long, String> homes = new TreeMap<>();

  ProbePackets(Network network) {
    this.network = network;
    List<List<FieldMatch>> prefixes =
        network.topology().getSwitches().stream()
            .map(
                node ->
                    node.getPrefixes().stream()
                        .filter(FieldMatches::isIpv4)
                        .map(cidr -> FieldMatches.prefix(Field.IPV4_DST, cidr))
                        .toList())
            .toList();
    List<FieldMatch> all =
        prefixes.stream()
            .flatMap(List::stream)
            .sorted(Comparator.comparingLong(FieldMatch::getValue))
            .toList();
    for (List<FieldMatch> own : prefixes) {
      List<Long> inside = new ArrayList<>();
      for (FieldMatch prefix : own) {
        long address = firstOutsideLongerPrefixes(prefix, all);
        if (contains(prefix, address)) {
          inside.add(address);
          homes.putIfAbsent(address, network.node(addresses.size()).getId());
        }
      }
      addresses.add(inside);
    }
  }

  /** The flow's probes; none if either of its ends is not in the network. */
  List<PacketHeaders> of(OfferedFlow flow) {
    int src = network.switchNumber(flow.getSrc());
    int dst = network.switchNumber(flow.getDst());
    if (src == Network.NONE || dst == Network.NONE) {
      return List.of();
    }
    List<Long> sources = addresses.get(src);
    PacketHeaders sent =
        PacketHeaders.BLANK.with(Field.IPV4_SRC, sources.isEmpty() ? 0 : sources.get(0));
    List<PacketHeaders> probes = new ArrayList<>(1);
    for (long address : addresses.get(dst)) {
      probes.add(sent.with(Field.IPV4_DST, address).adjustedTo(flow.getHeaders()));
    }
    return probes;
  }

  /**
   * A packet for each prefix of the network that passes the tests, with the switch that it is for.
   */
  Map<PacketHeaders, String> matching(List<FieldMatch> tests) {
    PacketHeaders lowest = PacketHeaders.matching(tests);
    long mask = PacketHeaders.maskOf(tests).get(Field.IPV4_DST);
    Map<PacketHeaders, String> packets = new LinkedHashMap<>();
    long first = lowest.get(Field.IPV4_DST);
    homes
        .subMap(first, true, first | (~mask & FieldMatches.fullMask(Field.IPV4_DST)), true)
        .forEach(
            (address, home) -> {
              if ((address & mask) == first) {
                packets.put(lowest.with(Field.IPV4_DST, address), home);
              }
            });
    return packets;
  }

  private static long firstOutsideLongerPrefixes(FieldMatch prefix, List<FieldMatch> ascending) {
    long address = prefix.getValue();
    for (FieldMatch other : ascending) {
      if (other.getMask() > prefix.getMask() && contains(other, address)) {
        address = other.getValue() + Long.lowestOneBit(other.getMask());
      }
    }
    return address;
  }

  private static boolean contains(FieldMatch prefix, long address) {
    return (address & prefix.getMask()) == prefix.getValue();
  }
}
