package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.openflow.translation.EdgePortActions;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.OpenFlowEntry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.action.OFAction;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.protocol.oxm.OFOxms;
import org.projectfloodlight.openflow.types.ArpOpcode;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;
import org.projectfloodlight.openflow.types.MacAddress;
import org.projectfloodlight.openflow.types.OFBufferId;
import org.projectfloodlight.openflow.types.OFPort;

/**
 * Serves the hosts behind one edge port: answers their ARP requests as their gateway, and learns
 * their Ethernet addresses for delivery. Each answer and each address also becomes an entry in the
 * switch, so that hosts which have been heard once keep working while the bridge is away.
 */
final class ArpResponder {
  private static final int MAX_ENTRIES = 4096;
  private static final int PACKETS_PER_TICK = 500;
  private static final int IDLE_SECONDS = 3600;
  private static final int PRIORITY = 2;
  private static final int ETHER_TYPE_OFFSET = 12;
  private static final int PROTOCOL_OFFSET = 23;
  private static final int DESTINATION_OFFSET = 30;
  private static final int TCP = 6;

  private final OpenFlowChannel channel;
  private final OFPort edge;
  private final int tableId;

  /** In the order last written, so that the stalest entry makes room. */
  private final Set<OpenFlowEntry.Key> entries = new LinkedHashSet<>();

  private final Set<IPv4Address> probedThisTick = new HashSet<>();
  private final Map<IPv4Address, byte[]> heldSegments = new HashMap<>();
  private List<IPv4AddressWithMask> localPrefixes = List.of();
  private List<IPv4AddressWithMask> remotePrefixes = List.of();
  private int budget = PACKETS_PER_TICK;

  ArpResponder(OpenFlowChannel channel, ConfiguredSwitch site, int tableId) {
    this.tableId = tableId;
    this.channel = channel;
    edge = OFPort.of(site.edgePort());
    follow(site);
  }

  static OFMessage.Builder packetOut(byte[] frame, List<OFAction> actions) {
    return OF13.buildPacketOut()
        .setBufferId(OFBufferId.NO_BUFFER)
        .setInPort(OFPort.CONTROLLER)
        .setActions(actions)
        .setData(frame);
  }

  void follow(ConfiguredSwitch site) {
    localPrefixes = ConfiguredSwitch.prefixesOf(site.model());
    remotePrefixes =
        site.network().topology().getSwitches().stream()
            .filter(other -> !other.getId().equals(site.name().id()))
            .flatMap(other -> ConfiguredSwitch.prefixesOf(other).stream())
            .toList();
  }

  void tick() {
    budget = PACKETS_PER_TICK;
    heldSegments.keySet().retainAll(probedThisTick);
    probedThisTick.clear();
  }

  /** Handles a packet that the delivery table had no entry for. */
  void onPacket(OFPort inPort, byte[] frame) {
    Optional<ArpPacket> arp = ArpPacket.parse(frame);
    if (arp.isPresent() && inPort.equals(edge)) {
      onArp(arp.get());
    } else if (frame.length >= DESTINATION_OFFSET + Integer.BYTES
        && ByteBuffer.wrap(frame).getShort(ETHER_TYPE_OFFSET) == EthType.IPv4.getValue()) {
      resolve(IPv4Address.of(ByteBuffer.wrap(frame).getInt(DESTINATION_OFFSET)), frame);
    }
  }

  private void onArp(ArpPacket arp) {
    MacAddress mac = arp.senderMac();
    if (localPrefixOf(arp.sender()).isEmpty()
        || mac.isMulticast()
        || mac.isBroadcast()
        || --budget < 0) {
      return;
    }
    install(hostKey(arp.sender()), EdgePortActions.deliver(mac, edge));
    byte[] segment = heldSegments.remove(arp.sender());
    if (segment != null) {
      channel.send(List.of(packetOut(segment, EdgePortActions.deliver(mac, edge))));
    }
    if (arp.operation().equals(ArpOpcode.REQUEST) && isGatewayFor(arp.target())) {
      installAnswer(arp);
      emit(arp.gatewayReply());
    }
  }

  /**
   * Sends an ARP probe for a host whose Ethernet address is unknown. The switch has already
   * broadcast the packet, which is enough for all protocols but TCP: hosts accept a segment only if
   * it is addressed to them. So a segment is kept, and sent again once its host has answered.
   */
  private void resolve(IPv4Address host, byte[] frame) {
    if (localPrefixOf(host).isPresent() && !probedThisTick.contains(host) && --budget >= 0) {
      probedThisTick.add(host);
      emit(ArpPacket.probe(host));
    }
    if (frame[PROTOCOL_OFFSET] == TCP && probedThisTick.contains(host)) {
      heldSegments.put(host, frame);
    }
  }

  /**
   * The gateway answers for every remote address, and for the first and last host address of a
   * local prefix unless a host has taken it.
   */
  private boolean isGatewayFor(IPv4Address target) {
    return localPrefixOf(target)
        .map(
            prefix ->
                !entries.contains(hostKey(target))
                    && (target.getInt() == prefix.getValue().getInt() + 1
                        || target.getInt() == prefix.getSubnetBroadcastAddress().getInt() - 1))
        .orElse(true);
  }

  /** The site's prefix that holds an address, unless a longer one at another site does. */
  private Optional<IPv4AddressWithMask> localPrefixOf(IPv4Address address) {
    int longestElsewhere =
        remotePrefixes.stream()
            .filter(prefix -> prefix.contains(address))
            .mapToInt(prefix -> prefix.getMask().asCidrMaskLength())
            .max()
            .orElse(-1);
    return localPrefixes.stream()
        .filter(prefix -> prefix.contains(address) && !address.equals(IPv4Address.NONE))
        .filter(prefix -> prefix.getMask().asCidrMaskLength() >= longestElsewhere)
        .findFirst();
  }

  /**
   * Installs an entry that answers this ARP request from now on. OpenFlow 1.3 cannot copy one field
   * to another, so each pair of sender and target needs its own.
   */
  private void installAnswer(ArpPacket request) {
    Match asked =
        DefaultRules.matching(EthType.ARP)
            .setExact(MatchField.ARP_OP, ArpOpcode.REQUEST)
            .setExact(MatchField.ARP_SHA, request.senderMac())
            .setExact(MatchField.ARP_SPA, request.sender())
            .setExact(MatchField.ARP_TPA, request.target())
            .build();
    ArpPacket reply = request.gatewayReply();
    OFOxms fields = OF13.oxms();
    List<OFAction> actions = new ArrayList<>();
    Stream.of(
            fields.arpOp(reply.operation()),
            fields.arpSha(reply.senderMac()),
            fields.arpSpa(reply.sender()),
            fields.arpTha(reply.targetMac()),
            fields.arpTpa(reply.target()))
        .forEach(field -> actions.add(OF13.actions().setField(field)));
    actions.addAll(EdgePortActions.deliver(request.senderMac(), OFPort.IN_PORT));
    install(new OpenFlowEntry.Key(tableId, PRIORITY, asked), actions);
  }

  private void install(OpenFlowEntry.Key key, List<OFAction> actions) {
    var entry =
        new OpenFlowEntry(
            key, FlowCookie.HOST.bits(), IDLE_SECONDS, List.of(DefaultRules.apply(actions)));
    entries.remove(key);
    entries.add(key);
    if (entries.size() > MAX_ENTRIES) {
      OpenFlowEntry.Key stalest = entries.iterator().next();
      entries.remove(stalest);
      channel.send(List.of(stalest.delete(FlowCookie.HOST)));
    }
    channel.send(List.of(entry.add()));
  }

  private void emit(ArpPacket arp) {
    channel.send(List.of(packetOut(arp.frame(), List.of(EdgePortActions.output(edge)))));
  }

  private OpenFlowEntry.Key hostKey(IPv4Address host) {
    Match match = DefaultRules.matching(EthType.IPv4).setExact(MatchField.IPV4_DST, host).build();
    return new OpenFlowEntry.Key(tableId, PRIORITY, match);
  }
}
