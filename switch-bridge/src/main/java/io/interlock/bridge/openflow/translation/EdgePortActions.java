package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import java.util.List;
import org.projectfloodlight.openflow.protocol.action.OFAction;
import org.projectfloodlight.openflow.types.MacAddress;
import org.projectfloodlight.openflow.types.OFPort;

/** How a switch appears to the hosts behind its edge port: as a router with one address. */
public final class EdgePortActions {
  /** Locally administered, and the same at every site. */
  public static final MacAddress GATEWAY = MacAddress.of("02:11:c0:00:00:01");

  private EdgePortActions() {}

  /** Sends the packet from the gateway to a host, or to {@link MacAddress#BROADCAST}. */
  public static List<OFAction> deliver(MacAddress host, OFPort port) {
    return List.of(
        OF13.actions().setField(OF13.oxms().ethSrc(GATEWAY)),
        OF13.actions().setField(OF13.oxms().ethDst(host)),
        output(port));
  }

  /**
   * An output action. Its length limit applies only to the controller, which gets whole packets.
   */
  public static OFAction output(OFPort port) {
    return OF13.actions().output(port, port.equals(OFPort.CONTROLLER) ? 0xFFFF : 0);
  }
}
