package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import org.junit.jupiter.api.Test;

class OpenVSwitchVlanTest extends OpenVSwitchTest {
  @Override
  TunnelEncapsulation tagging() {
    return TunnelEncapsulation.VLAN;
  }

  @Test
  void refusesATagThatNoVlanIdCanCarry() {
    assertThat(bridge.execute("A", put(lastHop(4095))).getRefusal().orElseThrow().getReason())
        .contains("tag 4095 does not fit");
  }
}
