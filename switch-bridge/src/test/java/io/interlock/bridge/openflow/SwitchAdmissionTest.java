package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.diamond;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.toward;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.Acknowledgement;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.PortStatistics;
import io.interlock.records.RouterEvent;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Which bridge becomes the master of an Open vSwitch switch, and which switches a bridge admits.
 */
class SwitchAdmissionTest {
  private static final Duration TICK = Duration.ofMillis(300);

  @TempDir Path folder;
  private final InetSocketAddress address = OpenVSwitchLab.freeAddress();

  @Test
  void aNewerBridgeFencesTheOldOneWhichTakesOverWhenTheNewerDies() {
    InetSocketAddress other = OpenVSwitchLab.freeAddress();
    try (OpenVSwitchLab lab = OpenFlowTestSetup.lab(folder, address, false);
        BridgeTestHarness old =
            OpenFlowTestSetup.bridge(
                folder.resolve("old"),
                OpenFlowTestSetup.settings(address, TunnelEncapsulation.MPLS, TICK))) {
      lab.reconnectSwitches();
      SwitchConnected first = old.session("A");
      SwitchConnected second;
      try (BridgeTestHarness newer =
          OpenFlowTestSetup.bridge(
              folder.resolve("new"),
              OpenFlowTestSetup.settings(other, TunnelEncapsulation.MPLS, TICK))) {
        lab.run(
            "ovs-vsctl",
            "set-controller",
            lab.bridgeOf("A"),
            target("tcp", address),
            target("tcp", other));
        second = newer.session("A");
        old.send("A", put(lastHop(16)));
        old.newest(SwitchDisconnected.class, gone -> gone.getReason().contains("master"));

        assertThat(second.getSession()).isGreaterThan(first.getSession());
        assertThat(newer.read("A").getRules()).isEmpty();
        assertThat(old.published(Acknowledgement.class)).isEmpty();

        int published = old.published().size();
        await().until(() -> newer.published(PortStatistics.class).size() >= 2);
        assertThat(old.published().stream().skip(published))
            .as("a standby publishes no port rates")
            .noneMatch(
                record ->
                    record instanceof PortStatistics ports && ports.getSwitchId().equals("A"));
      }
      old.sessionAfter("A", second);
      assertThat(old.execute("A", put(lastHop(16))).getRefusal()).isEmpty();
    }
  }

  @Test
  void withTlsOnlyASwitchThatTheAuthoritySignedGetsIn() throws Exception {
    try (OpenVSwitchLab lab = OpenFlowTestSetup.lab(folder, address, false);
        CapturedBridgeWarnings warnings = new CapturedBridgeWarnings()) {
      for (String name : List.of("bridge", "switch", "impostor")) {
        lab.run(
            "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=%1$s -keyout %1$s.key -out %1$s.pem"
                .formatted(name)
                .split(" "));
      }
      Path keys = lab.folder();
      var tls =
          new OpenFlowMutualTls(
              keys.resolve("bridge.pem"), keys.resolve("bridge.key"), keys.resolve("switch.pem"));
      var settings =
          new OpenFlowSettings(
              address,
              BridgeTestHarness.NETWORK,
              TunnelEncapsulation.MPLS,
              Optional.of(tls),
              false,
              Optional.empty(),
              OpenFlowSettings.DEFAULT_TICK);
      try (BridgeTestHarness bridge = OpenFlowTestSetup.bridge(folder, settings)) {
        lab.reconnectSwitches();
        warnings.expect("lost its connection", "not an SSL/TLS record");
        connectAs(lab, "impostor");
        warnings.expect("lost its connection", "certifica");
        assertThat(bridge.published(SwitchConnected.class)).isEmpty();

        connectAs(lab, "switch");
        assertThat(bridge.execute("A", put(lastHop(16))).getRefusal()).isEmpty();
      }
    }
  }

  @Test
  void discoveryAdvertisesSwitchesAndLinksThatTheTopologyLacks() {
    var settings =
        new OpenFlowSettings(
            address,
            BridgeTestHarness.NETWORK,
            TunnelEncapsulation.MPLS,
            Optional.empty(),
            true,
            Optional.empty(),
            TICK);
    try (BridgeTestHarness bridge = OpenFlowTestSetup.bridge(folder, settings)) {
      List<Switch> known = diamond(1).getTopology().getSwitches().subList(0, 2);
      bridge.follow(new NetworkView(2L, new Topology(known, List.of()), List.of()));
      try (OpenVSwitchLab lab = OpenFlowTestSetup.lab(folder, address, false)) {
        bridge.newest(
            RouterEvent.class, found -> found.getDpid().equals(Optional.of("0000000000000004")));
        AdjacencyEvent link =
            bridge.newest(AdjacencyEvent.class, found -> found.getFromRouter().equals("A"));

        assertThat(link.getToRouter()).isEqualTo("B");
        assertThat(link.getFromPort()).contains(toward("B"));
        assertThat(link.getToPort()).contains(toward("A"));
        assertThat(lab.ofctl("dump-aggregate", "D")).endsWith("flow_count=0");
      }
    }
  }

  @Test
  void namesAPortThatIsBusy() throws IOException {
    try (var taken = new ServerSocket(address.getPort(), 1, address.getAddress())) {
      assertThatThrownBy(
              () -> OpenFlowTestSetup.bridge(folder, OpenFlowSettings.plain(address, "net")))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining(":" + taken.getLocalPort());
    }
  }

  private void connectAs(OpenVSwitchLab lab, String name) {
    String files = lab.folder() + "/";
    lab.run(
        "ovs-vsctl", "set-ssl", files + name + ".key", files + name + ".pem", files + "bridge.pem");
    lab.run("ovs-vsctl", "set-controller", lab.bridgeOf("A"), target("ssl", address));
    lab.reconnectSwitches();
  }

  private static String target(String scheme, InetSocketAddress at) {
    return scheme + ":127.0.0.1:" + at.getPort();
  }
}
