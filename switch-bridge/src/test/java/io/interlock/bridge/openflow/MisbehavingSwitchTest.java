package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.projectfloodlight.openflow.protocol.OFBadRequestCode;
import org.projectfloodlight.openflow.protocol.OFEchoRequest;
import org.projectfloodlight.openflow.protocol.OFFlowMod;
import org.projectfloodlight.openflow.protocol.OFFlowStatsRequest;
import org.projectfloodlight.openflow.protocol.OFGroupFeaturesStatsRequest;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFMeterFeaturesStatsRequest;
import org.projectfloodlight.openflow.protocol.OFPacketIn;
import org.projectfloodlight.openflow.protocol.OFPacketInReason;
import org.projectfloodlight.openflow.protocol.OFPortDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFRoleRequest;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;

/** Each bad peer loses its own connection, with a reason, while a good switch carries on. */
class MisbehavingSwitchTest {
  private static final Duration TICK = Duration.ofMillis(200);

  @TempDir static Path folder;
  private static InetSocketAddress address;
  private static BridgeTestHarness bridge;
  private static ScriptedOpenFlowSwitch good;

  private final CapturedBridgeWarnings warnings = new CapturedBridgeWarnings();

  @BeforeAll
  static void start() throws IOException {
    address = OpenVSwitchLab.freeAddress();
    bridge =
        OpenFlowTestSetup.bridge(
            folder, OpenFlowTestSetup.settings(address, TunnelEncapsulation.MPLS, TICK));
    good = new ScriptedOpenFlowSwitch(address, 4, message -> false);
    bridge.session("D");
  }

  @AfterAll
  static void stop() throws IOException {
    good.close();
    bridge.close();
  }

  @AfterEach
  void theGoodSwitchCarriesOn() {
    warnings.close();
    assertThat(bridge.execute("D", put(lastHop(16))).getRefusal()).isEmpty();
    assertThat(bridge.published(SwitchDisconnected.class))
        .noneMatch(gone -> gone.getSwitchId().equals("D"));
  }

  @Test
  void aPeerOfAnotherVersionIsToldSo() throws IOException {
    assertThat(exchange("0100000800000001")).contains("0401");
    warnings.expect("does not speak OpenFlow 1.3");

    exchange("0600001000000001" + "0001000800000042");
    warnings.expect("does not speak OpenFlow 1.3", "version 6");
  }

  @Test
  void aPeerWithABadFrameOrNoneIsDropped() throws IOException {
    exchange("0400000800000001" + "0402000300000002");
    warnings.expect("claims to be 3 bytes long");

    exchange("04000008");
    warnings.expect("did not finish the handshake");
  }

  @Test
  void anUnknownDatapathIsNeverWrittenTo() throws IOException {
    try (var stranger =
        new ScriptedOpenFlowSwitch(
            address,
            0xBAD,
            message -> message instanceof OFFlowMod || message instanceof OFRoleRequest)) {
      warnings.expect("0000000000000bad", "no one topology names it");
      assertThat(stranger.holdsNothing()).isTrue();
    }
  }

  @Test
  void aSwitchIsNamedWithEveryFeatureThatItLacks() throws Exception {
    try (var poor =
        new ScriptedOpenFlowSwitch(
            address,
            1,
            message ->
                message instanceof OFMeterFeaturesStatsRequest
                    || message instanceof OFGroupFeaturesStatsRequest)) {
      poor.send(
          OF13.buildGroupFeaturesStatsReply().setXid(poor.take().getXid()).setTypes(2).build());
      var refusal = OF13.errorMsgs().buildBadRequestErrorMsg().setCode(OFBadRequestCode.BAD_STAT);
      poor.send(refusal.setXid(poor.take().getXid()).build());

      warnings.expect("net/A", "lacks weights", "watched ports", "pushing MPLS", "meters");
    }
  }

  @Test
  void aSwitchThatFallsSilentIsDropped() throws IOException {
    try (var mute =
        new ScriptedOpenFlowSwitch(
            address,
            2,
            message ->
                message instanceof OFEchoRequest
                    || message instanceof OFFlowStatsRequest
                    || message instanceof OFRoleRequest)) {
      warnings.expect("net/B", "fell silent");
      assertThat(mute.holdsNothing()).isFalse();
    }
  }

  @Test
  void aSwitchThatStopsReadingCannotMakeTheBridgeQueueWithoutBound() throws IOException {
    try (var deaf = new ScriptedOpenFlowSwitch(address, 99, message -> false)) {
      deaf.stopReading();
      byte[] echo =
          ScriptedOpenFlowSwitch.bytesOf(OF13.buildEchoRequest().setData(new byte[60_000]).build());
      int sent = 0;
      while (sent < 2000 && deaf.send(echo)) {
        sent++;
      }
      warnings.expect("stopped reading");
    }
  }

  /** Damages one reply of a session, at any step, and then sends damaged messages of its own. */
  @Test
  void seededMalformedFramesNeverStopTheBridge() throws IOException {
    int cutShort = 0;
    for (int seed = 0; seed < Integer.getInteger("interlock.seeds", 400); seed++) {
      try (Socket socket = new Socket(address.getAddress(), address.getPort())) {
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(15);
        misbehave(socket, new Random(seed));
      } catch (IOException droppedOrStalled) {
        cutShort++;
      }
    }
    assertThat(cutShort).isPositive();
    warnings.expect("malformed");
    assertThat(bridge.published(SwitchConnected.class))
        .anyMatch(event -> event.getSwitchId().equals("C"));
  }

  private static void misbehave(Socket socket, Random random) throws IOException {
    OutputStream out = socket.getOutputStream();
    DataInputStream in = new DataInputStream(socket.getInputStream());
    out.write(ScriptedOpenFlowSwitch.bytesOf(OF13.buildHello().build()));
    for (int good = random.nextInt(16); good >= 0; ) {
      int start = in.readInt();
      byte[] frame = ByteBuffer.allocate(start & 0xFFFF).putInt(start).array();
      in.readFully(frame, Integer.BYTES, frame.length - Integer.BYTES);
      OFMessage reply =
          ScriptedOpenFlowSwitch.replyTo(new OpenFlowFrame(frame).parse(OFMessage.class), 3);
      if (reply != null) {
        out.write(good-- > 0 ? ScriptedOpenFlowSwitch.bytesOf(reply) : damaged(reply, random));
      }
      if (reply instanceof OFPortDescStatsReply) {
        break;
      }
    }
    Match fromEdge = OF13.buildMatch().setExact(MatchField.IN_PORT, OFPort.of(1)).build();
    OFPacketIn.Builder packet =
        OF13.buildPacketIn()
            .setReason(OFPacketInReason.ACTION)
            .setMatch(fromEdge)
            .setCookie(U64.of(FlowCookie.DEFAULT_RULE.bits()));
    List<OFMessage> unasked =
        List.of(
            packet.setData(ArpPacket.probe(IPv4Address.of("10.0.3.9")).frame()).build(),
            packet.setData(new LldpProbe(1, 4).frame()).build(),
            OF13.buildPortStatus()
                .setReason(OFPortReason.MODIFY)
                .setDesc(OF13.buildPortDesc().setPortNo(OFPort.of(2)).build())
                .build(),
            OF13.errorMsgs().buildBadRequestErrorMsg().setCode(OFBadRequestCode.EPERM).build());
    for (int count = 0; count < 20; count++) {
      out.write(damaged(unasked.get(random.nextInt(unasked.size())), random));
    }
  }

  /** Mostly with a length that is true, so that the damage gets past the framing. */
  private static byte[] damaged(OFMessage message, Random random) {
    byte[] whole = ScriptedOpenFlowSwitch.bytesOf(message);
    byte[] bytes =
        Arrays.copyOf(
            whole, random.nextBoolean() ? whole.length : 8 + random.nextInt(whole.length + 64));
    ByteBuffer.wrap(bytes).putShort(2, (short) bytes.length);
    int from = bytes.length == 8 || random.nextInt(8) == 0 ? 0 : 8;
    for (int flips = random.nextInt(4); flips >= 0; flips--) {
      bytes[from + random.nextInt(bytes.length - from)] = (byte) random.nextInt(256);
    }
    return bytes;
  }

  /** Sends bytes, and gives all that comes back before the bridge hangs up. */
  private static String exchange(String hex) throws IOException {
    try (Socket socket = new Socket(address.getAddress(), address.getPort())) {
      socket.setSoTimeout(30_000);
      socket.getOutputStream().write(HexFormat.of().parseHex(hex));
      return HexFormat.of().formatHex(socket.getInputStream().readAllBytes());
    }
  }
}
