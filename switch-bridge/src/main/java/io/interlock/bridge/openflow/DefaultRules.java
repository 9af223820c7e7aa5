package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.openflow.translation.EdgePortActions;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.OpenFlowEntry;
import io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.projectfloodlight.openflow.protocol.OFFlowStatsEntry;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.action.OFAction;
import org.projectfloodlight.openflow.protocol.action.OFActionOutput;
import org.projectfloodlight.openflow.protocol.instruction.OFInstruction;
import org.projectfloodlight.openflow.protocol.instruction.OFInstructionApplyActions;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;
import org.projectfloodlight.openflow.types.IpProtocol;
import org.projectfloodlight.openflow.types.MacAddress;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.OFVlanVidMatch;
import org.projectfloodlight.openflow.types.TableId;

/**
 * The flow entries that the bridge installs in every switch. They chain its tables as {@code
 * TableLayout} says, and send the bridge the LLDP, ARP and IGMP packets that it needs. The
 * scheduler never sees them.
 */
final class DefaultRules {
  private static final int TOP_PRIORITY = 0xFFFF;

  /** A rule that is meant for tagged packets from the edge port has a priority above this. */
  private static final int TAG_GUARD_PRIORITY = 0x8000;

  private static final IPv4AddressWithMask MULTICAST =
      IPv4Address.of(224, 0, 0, 0).withMaskOfLength(4);

  private DefaultRules() {}

  static List<OpenFlowEntry> entries(OpenFlowSwitchProfile profile) {
    OFPort edge = OFPort.of(profile.edgePort());
    int delivery = profile.tableMap().delivery();
    OFAction toBridge = EdgePortActions.output(OFPort.CONTROLLER);
    List<OFAction> toAllHosts = EdgePortActions.deliver(MacAddress.BROADCAST, edge);
    List<OpenFlowEntry> entries = new ArrayList<>();
    // Drop tagged packets from hosts, which could otherwise pick a tunnel and bypass policies.
    entries.add(entry(0, TAG_GUARD_PRIORITY, tagged(profile).setExact(MatchField.IN_PORT, edge)));
    entries.add(entry(0, TOP_PRIORITY, matching(EthType.LLDP), apply(List.of(toBridge))));
    Match.Builder arp = matching(EthType.ARP).setExact(MatchField.IN_PORT, edge);
    entries.add(entry(0, TOP_PRIORITY, arp, goTo(delivery)));
    for (int tableId = 0; tableId < profile.tableMap().fallback(); tableId++) {
      entries.add(entry(tableId, 0, matching(EthType.IPv4), goTo(tableId + 1)));
    }
    if (profile.tableMap().measure() > TableLayout.SUBSCRIPTIONS) {
      Match.Builder igmp =
          matching(EthType.IPv4)
              .setExact(MatchField.IN_PORT, edge)
              .setExact(MatchField.IP_PROTO, IpProtocol.IGMP);
      entries.add(entry(TableLayout.SUBSCRIPTIONS, TOP_PRIORITY, igmp, apply(List.of(toBridge))));
    }
    entries.add(entry(delivery, 0, matching(EthType.ARP), apply(List.of(toBridge))));
    List<OFAction> toUnknownHost = new ArrayList<>(toAllHosts);
    toUnknownHost.add(toBridge);
    entries.add(entry(delivery, 0, matching(EthType.IPv4), apply(toUnknownHost)));
    Match.Builder multicast = matching(EthType.IPv4).setMasked(MatchField.IPV4_DST, MULTICAST);
    entries.add(entry(delivery, 1, multicast, apply(toAllHosts)));
    return entries;
  }

  /** The messages that turn the default rules held into those wanted; none if they agree. */
  static List<OFMessage.Builder> reconcile(
      List<OFFlowStatsEntry> held, List<OpenFlowEntry> wanted) {
    Map<OpenFlowEntry.Key, OpenFlowEntry> extra = new LinkedHashMap<>();
    held.forEach(entry -> extra.put(OpenFlowEntry.Key.of(entry), OpenFlowEntry.of(entry)));
    List<OFMessage.Builder> messages = new ArrayList<>();
    for (OpenFlowEntry entry : wanted) {
      OpenFlowEntry found = extra.remove(entry.key());
      if (found == null || !effect(found).equals(effect(entry))) {
        messages.add(entry.add());
      }
    }
    extra.keySet().forEach(key -> messages.add(key.delete(FlowCookie.DEFAULT_RULE)));
    return messages;
  }

  static OpenFlowEntry entry(
      int tableId, int priority, Match.Builder match, OFInstruction... instructions) {
    var key = new OpenFlowEntry.Key(tableId, priority, match.build());
    return new OpenFlowEntry(key, FlowCookie.DEFAULT_RULE.bits(), 0, List.of(instructions));
  }

  static Match.Builder matching(EthType type) {
    return OF13.buildMatch().setExact(MatchField.ETH_TYPE, type);
  }

  static OFInstruction goTo(int tableId) {
    return OF13.instructions().gotoTable(TableId.of(tableId));
  }

  static OFInstruction apply(List<OFAction> actions) {
    return OF13.instructions().applyActions(actions);
  }

  private static Match.Builder tagged(OpenFlowSwitchProfile profile) {
    return profile.tagging() == TunnelEncapsulation.MPLS
        ? matching(EthType.MPLS_UNICAST)
        : OF13.buildMatch()
            .setMasked(MatchField.VLAN_VID, OFVlanVidMatch.PRESENT, OFVlanVidMatch.PRESENT);
  }

  /** What an entry does, leaving out the lengths in its outputs, which switches may alter. */
  private static List<Object> effect(OpenFlowEntry entry) {
    List<Object> effect = new ArrayList<>();
    for (OFInstruction instruction : entry.instructions()) {
      if (instruction instanceof OFInstructionApplyActions apply) {
        for (OFAction action : apply.getActions()) {
          effect.add(action instanceof OFActionOutput output ? output.getPort() : action);
        }
      } else {
        effect.add(instruction);
      }
    }
    return effect;
  }
}
