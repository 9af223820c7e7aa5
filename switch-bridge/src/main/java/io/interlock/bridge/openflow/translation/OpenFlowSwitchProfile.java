package io.interlock.bridge.openflow.translation;

import java.util.OptionalLong;
import org.projectfloodlight.openflow.protocol.OFFactories;
import org.projectfloodlight.openflow.protocol.OFFactory;
import org.projectfloodlight.openflow.protocol.OFVersion;
import org.projectfloodlight.openflow.protocol.oxm.OFOxm;
import org.projectfloodlight.openflow.protocol.oxm.OFOxmMplsLabel;
import org.projectfloodlight.openflow.protocol.oxm.OFOxmVlanVid;
import org.projectfloodlight.openflow.types.OFGroup;
import org.projectfloodlight.openflow.types.OFVlanVidMatch;
import org.projectfloodlight.openflow.types.U32;

/**
 * The properties of one switch that translation depends on, and the mapping of group ids, meter ids
 * and tags that follows from them.
 *
 * <p>Groups and meters have no cookie, so Interlock's are recognized by their ids. These lie in
 * high ranges that other controllers, counting up from 1, will not reach.
 */
public record OpenFlowSwitchProfile(
    TunnelEncapsulation tagging, int edgePort, SwitchCapabilities capabilities) {
  /** Makes the messages of OpenFlow 1.3. */
  public static final OFFactory OF13 = OFFactories.getFactory(OFVersion.OF_13);

  private static final int GROUP_BASE = 0x7000_0000;
  private static final int MAX_VLAN_ID = 4094;

  public OpenFlowTableMap tableMap() {
    return capabilities.tableMap();
  }

  OFGroup toGroup(long id) {
    if (id > Integer.MAX_VALUE - GROUP_BASE) {
      throw new UntranslatableEntryException(
          "group " + id + " is beyond the ids kept for Interlock");
    }
    return OFGroup.of(GROUP_BASE + (int) id);
  }

  /** Interlock's id for a group; not positive if the group is someone else's. */
  int fromGroup(OFGroup group) {
    return Math.max(group.getGroupNumber(), 0) - GROUP_BASE;
  }

  long toMeter(long id) {
    long maxMeter = capabilities.maxMeter();
    if (id > maxMeter / 2) {
      throw new UntranslatableEntryException(
          "meter " + id + " is beyond the switch's " + maxMeter / 2);
    }
    return maxMeter + 1 - id;
  }

  /** Interlock's id for a meter; not positive if the meter is someone else's. */
  int fromMeter(long meter) {
    long maxMeter = capabilities.maxMeter();
    long id = maxMeter + 1 - meter;
    return id > 0 && id <= maxMeter / 2 ? (int) id : 0;
  }

  OFOxm<?> toTag(long tag) {
    if (tagging == TunnelEncapsulation.MPLS) {
      return OF13.oxms().mplsLabel(U32.of(tag));
    }
    if (tag > MAX_VLAN_ID) {
      throw new UntranslatableEntryException("tag " + tag + " does not fit a VLAN id; use MPLS");
    }
    return OF13.oxms()
        .vlanVid(tag == 0 ? OFVlanVidMatch.UNTAGGED : OFVlanVidMatch.ofVlan((int) tag));
  }

  /** The tag in a match field, if the field is the one that carries tags. */
  OptionalLong fromTag(OFOxm<?> oxm) {
    if (tagging == TunnelEncapsulation.VLAN && oxm instanceof OFOxmVlanVid vlan) {
      return OptionalLong.of(vlan.getValue().getVlan());
    }
    if (tagging == TunnelEncapsulation.MPLS && oxm instanceof OFOxmMplsLabel label) {
      return OptionalLong.of(label.getValue().getValue());
    }
    return OptionalLong.empty();
  }
}
