package io.interlock.bridge.openflow;

import static io.interlock.bridge.Samples.diamond;

import io.interlock.bridge.device.TestBridge;
import io.interlock.bridge.translation.Tagging;
import io.interlock.lab.Lab;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Assumptions;

/** Starts the OpenFlow bridges and the labs that tests use. */
final class Rigs {
  private Rigs() {}

  static OpenFlowSettings settings(InetSocketAddress address, Tagging tagging, Duration tick) {
    return new OpenFlowSettings(
        address, TestBridge.NETWORK, tagging, Optional.empty(), false, Optional.empty(), tick);
  }

  /** A bridge that follows the sample diamond. */
  static TestBridge bridge(Path folder, OpenFlowSettings settings) {
    EventLoop thread = OpenFlowFleet.newThread();
    TestBridge bridge = new TestBridge(folder, thread, OpenFlowFleet.maker(settings, thread));
    bridge.follow(diamond(1));
    return bridge;
  }

  /** The sample diamond on Open vSwitch. Where that cannot be had, the test is skipped. */
  static Lab lab(Path folder, InetSocketAddress controller, boolean withHosts) {
    Optional<String> obstacle = Lab.obstacle(withHosts);
    if (!Boolean.getBoolean("interlock.requireLab")) {
      Assumptions.assumeTrue(obstacle.isEmpty(), obstacle::orElseThrow);
    }
    String name = "test" + controller.getPort();
    return Lab.up(folder.resolve("lab"), name, diamond(1).getTopology(), controller, withHosts);
  }
}
