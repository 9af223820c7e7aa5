package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.diamond;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.Mode;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Assumptions;

/** Starts the OpenFlow bridges and the labs that tests use. */
final class OpenFlowTestSetup {
  private OpenFlowTestSetup() {}

  static OpenFlowSettings settings(
      InetSocketAddress address, TunnelEncapsulation tagging, Duration tick) {
    return new OpenFlowSettings(
        address,
        BridgeTestHarness.NETWORK,
        tagging,
        Optional.empty(),
        false,
        Optional.empty(),
        tick);
  }

  /** A bridge that follows the sample diamond, in automatic mode. */
  static BridgeTestHarness bridge(Path folder, OpenFlowSettings settings) {
    BridgeTestHarness bridge = bridgeWithNoMode(folder, settings);
    bridge.setMode(Mode.AUTOMATIC);
    return bridge;
  }

  static BridgeTestHarness bridgeWithNoMode(Path folder, OpenFlowSettings settings) {
    BridgeTestHarness bridge = new BridgeTestHarness(folder, new OpenFlowDriver(settings));
    bridge.follow(diamond(1));
    return bridge;
  }

  /** The sample diamond on Open vSwitch. Where that cannot be had, the test is skipped. */
  static OpenVSwitchLab lab(Path folder, InetSocketAddress controller, boolean withHosts) {
    Optional<String> missing = OpenVSwitchLab.missingRequirement(withHosts);
    if (!Boolean.getBoolean("interlock.requireLab")) {
      Assumptions.assumeTrue(missing.isEmpty(), missing::orElseThrow);
    }
    String name = "test" + controller.getPort();
    return OpenVSwitchLab.up(
        folder.resolve("lab"), name, diamond(1).getTopology(), controller, withHosts);
  }
}
