package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.EDGE;
import static io.interlock.bridge.BridgeTestNetwork.diamond;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.toward;
import static io.interlock.bridge.BridgeTestNetwork.with;
import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.FlowCounters;
import io.interlock.records.Mode;
import io.interlock.records.PortEvent;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.TableChange;
import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFPacketInReason;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.protocol.OFStatsRequest;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.ArpOpcode;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.MacAddress;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;

/** Exactly what a switch is sent in each mode. */
class ShadowModeTest {
  private static final Duration TICK = Duration.ofMillis(100);
  private static final List<String> HANDSHAKE =
      List.of("HELLO", "FEATURES_REQUEST", "GROUP_FEATURES", "METER_FEATURES");
  private static final List<String> READS =
      List.of("FLOW", "GROUP_DESC", "METER_CONFIG", "PORT_DESC", "PORT");

  @TempDir Path folder;
  private final InetSocketAddress address = OpenVSwitchLab.freeAddress();
  private final Queue<String> sent = new ConcurrentLinkedQueue<>();
  private BridgeTestHarness bridge;
  private ScriptedOpenFlowSwitch peer;

  @BeforeEach
  void connect() throws IOException {
    var measurement = new OpenFlowSettings.Measurement(TICK, List.of());
    bridge =
        OpenFlowTestSetup.bridgeWithNoMode(
            folder,
            new OpenFlowSettings(
                address,
                BridgeTestHarness.NETWORK,
                TunnelEncapsulation.MPLS,
                Optional.empty(),
                false,
                Optional.of(measurement),
                TICK));
    peer =
        new ScriptedOpenFlowSwitch(
            address,
            1,
            message -> {
              sent.add(
                  message instanceof OFStatsRequest<?> read
                      ? read.getStatsType().name()
                      : message.getType().name());
              return false;
            });
  }

  @AfterEach
  void stop() throws IOException {
    peer.close();
    bridge.close();
  }

  @Test
  void untilTheModeIsKnownThereIsNoSession() {
    await().until(() -> sent.containsAll(HANDSHAKE) && sent.contains("ECHO_REQUEST"));

    assertThat(kindsSent()).containsExactlyInAnyOrderElementsOf(HANDSHAKE);
    assertThat(bridge.published()).isEmpty();
  }

  @Test
  void aBridgeIsStalledWhileASwitchHasLongWaitedForTheMode() {
    await().until(bridge::isStalled);

    bridge.setMode(Mode.SHADOW);

    await().until(() -> !bridge.isStalled());
  }

  @Test
  void shadowModeOnlyReadsWhateverTheSwitchAndTheSchedulerDo() throws Exception {
    bridge.setMode(Mode.SHADOW);
    bridge.session("A");
    provoke();

    assertThat(kindsSent())
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(HANDSHAKE.stream(), READS.stream()).toList());
    assertThat(bridge.published(TableChange.class)).isEmpty();
    assertThat(bridge.published(FlowCounters.class)).isEmpty();
  }

  @Test
  void enteringShadowModeStopsAllWritesAndKeepsTheSession() throws Exception {
    bridge.setMode(Mode.AUTOMATIC);
    bridge.session("A");
    bridge.setMode(Mode.SHADOW);
    peer.sync();
    sent.clear();
    provoke();

    assertThat(kindsSent()).isSubsetOf(READS);
    assertThat(bridge.published(SwitchDisconnected.class)).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTOMATIC", "APPROVAL"})
  void leavingShadowModeTakesTheRoleAndServesHosts(Mode mode) {
    bridge.setMode(Mode.SHADOW);
    SwitchConnected reading = bridge.session("A");
    bridge.setMode(mode);
    bridge.sessionAfter("A", reading);
    peer.send(arpRequest());

    await().until(() -> sent.contains("PACKET_OUT"));
    assertThat(sent)
        .containsSubsequence("ROLE_REQUEST", "ROLE_REQUEST", "FLOW_MOD", "BARRIER_REQUEST");
    assertThat(bridge.execute("A", put(lastHop(16))).getRefusal()).isEmpty();
  }

  @Test
  void aLinkThatLostItsProbesStaysDownInShadowModeUntilItsCarrierChanges() throws Exception {
    bridge.setMode(Mode.AUTOMATIC);
    try (var far = new ScriptedOpenFlowSwitch(address, 2, message -> false)) {
      bridge.session("B");
      far.sync();
      bridge.newest(PortEvent.class, event -> event.getDevice().equals("A"));
      setCarrier(OFPortState.LIVE);
      peer.send(packetIn(toward("B"), new LldpProbe(2, toward("A")).frame()));
      await().until(() -> portReports().equals(List.of(false, true, false)));

      bridge.setMode(Mode.SHADOW);
      setCarrier(OFPortState.LIVE);
      assertThat(portReports()).containsExactly(false, true, false);

      setCarrier(OFPortState.LINK_DOWN);
      setCarrier(OFPortState.LIVE);
      assertThat(portReports()).containsExactly(false, true, false, true);
    }
  }

  @Test
  void theChannelItselfWithholdsWhatWouldChangeASwitch() {
    EmbeddedChannel socket = new EmbeddedChannel();
    OpenFlowChannel channel = new OpenFlowChannel(socket, null);
    channel.send(
        List.of(
            OF13.buildFlowAdd(),
            OF13.buildSetConfig(),
            OF13.buildTableFeaturesStatsRequest(),
            OF13.buildRoleRequest().setRole(OFControllerRole.ROLE_MASTER),
            ArpResponder.packetOut(new byte[60], List.of()),
            OF13.buildEchoRequest()));
    channel.flush();

    ByteBuf written = socket.readOutbound();
    assertThat(written.readableBytes()).isEqualTo(OpenFlowFrame.HEADER_BYTES);
    assertThat(written.getByte(1)).isEqualTo((byte) OpenFlowFrame.ECHO_REQUEST);
  }

  /** Does all that makes a master write, and lets some ticks pass. */
  private void provoke() throws InterruptedException {
    bridge.newest(PortEvent.class, event -> true);
    setCarrier(OFPortState.LIVE);
    bridge.newest(PortEvent.class, PortEvent::getUp);
    peer.send(arpRequest());
    bridge.follow(with(diamond(1), "D", node -> node.setPrefixes(List.of("10.9.0.0/16"))));
    assertThat(bridge.execute("A", put(lastHop(16))).getRefusal().orElseThrow().getReason())
        .endsWith("shadow mode");
    bridge.read("A");
    int polls = Collections.frequency(sent, "PORT");
    await().until(() -> Collections.frequency(sent, "PORT") > polls + 2);
    peer.sync();
  }

  /** Of A's port toward B. */
  private void setCarrier(OFPortState state) throws InterruptedException {
    OFPortDesc port =
        OF13.buildPortDesc().setPortNo(OFPort.of(toward("B"))).setState(Set.of(state)).build();
    peer.send(OF13.buildPortStatus().setReason(OFPortReason.MODIFY).setDesc(port).build());
    peer.sync();
  }

  private List<Boolean> portReports() {
    return bridge.published(PortEvent.class).stream()
        .filter(
            event ->
                event.getDevice().equals("A")
                    && event.getPort().equals(Integer.toString(toward("B"))))
        .map(PortEvent::getUp)
        .toList();
  }

  private static OFMessage arpRequest() {
    var request =
        new ArpPacket(
            ArpOpcode.REQUEST,
            MacAddress.of(2),
            IPv4Address.of("10.0.1.2"),
            MacAddress.NONE,
            IPv4Address.of("10.0.1.1"));
    return packetIn(EDGE, request.frame());
  }

  private static OFMessage packetIn(int port, byte[] frame) {
    return OF13.buildPacketIn()
        .setReason(OFPacketInReason.ACTION)
        .setMatch(OF13.buildMatch().setExact(MatchField.IN_PORT, OFPort.of(port)).build())
        .setCookie(U64.of(FlowCookie.DEFAULT_RULE.bits()))
        .setData(frame)
        .build();
  }

  /** Leaves out echoes, which depend on timing. */
  private List<String> kindsSent() {
    return sent.stream().filter(kind -> !kind.startsWith("ECHO")).distinct().toList();
  }
}
