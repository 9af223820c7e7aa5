package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.act;
import static io.interlock.bridge.BridgeTestNetwork.bucket;
import static io.interlock.bridge.BridgeTestNetwork.delete;
import static io.interlock.bridge.BridgeTestNetwork.fallback;
import static io.interlock.bridge.BridgeTestNetwork.group;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.output;
import static io.interlock.bridge.BridgeTestNetwork.rule;
import static io.interlock.bridge.BridgeTestNetwork.toward;
import static io.interlock.bridge.BridgeTestNetwork.transit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.BridgeTestNetwork;
import io.interlock.bridge.SwitchDriverContract;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.RuleExpired;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.schemas.table.FieldMatches;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The driver contract on Open vSwitch, and the cases in which others also write to the switch. */
class OpenVSwitchTest extends SwitchDriverContract {
  private static final List<String> SWITCHES = List.of("A", "B", "C", "D");
  private static final int PROBE_BYTES = 1000;
  private static final int DEFAULT_RULES_IN_TABLE_0 = 4;
  private static final Pattern SENT_BYTES = Pattern.compile("tx pkts=\\d+, bytes=(\\d+)");

  @TempDir static Path labFolder;
  private static InetSocketAddress address;
  private static OpenVSwitchLab lab;

  @BeforeAll
  static void startLab() {
    address = OpenVSwitchLab.freeAddress();
    lab = OpenFlowTestSetup.lab(labFolder, address, false);
  }

  @AfterAll
  static void stopLab() {
    if (lab != null) {
      lab.close();
      lab = null;
    }
  }

  @AfterEach
  void emptySwitches() {
    bridge.close();
    SWITCHES.forEach(id -> lab.ofctl("del-flows", id));
    lab.ofctl("del-groups", "A");
    lab.ofctl("del-meters", "A");
    lab.run("ovs-vsctl", "clear", "bridge", lab.bridgeOf("A"), "flow_tables");
  }

  TunnelEncapsulation tagging() {
    return TunnelEncapsulation.MPLS;
  }

  @Override
  protected BridgeTestHarness startBridge() {
    BridgeTestHarness started =
        OpenFlowTestSetup.bridge(
            folder, OpenFlowTestSetup.settings(address, tagging(), OpenFlowSettings.DEFAULT_TICK));
    lab.reconnectSwitches();
    SWITCHES.forEach(started::session);
    return started;
  }

  @Override
  protected void limitSwitchA(int entries) {
    String limit = "flow_limit=" + (entries + DEFAULT_RULES_IN_TABLE_0);
    lab.run(
        "ovs-vsctl",
        "--id=@t",
        "create",
        "flow_table",
        limit,
        "--",
        "set",
        "bridge",
        lab.bridgeOf("A"),
        "flow_tables:0=@t");
  }

  /** Sends a large UDP packet, which shows in the edge ports' byte counts as no ARP packet can. */
  @Override
  protected List<String> exitsOf(PacketHeaders packet) {
    ByteBuffer frame = ByteBuffer.allocate(PROBE_BYTES);
    frame.position(12).putShort((short) 0x0800);
    frame.put((byte) 0x45).put((byte) (packet.get(Field.DSCP) << 2));
    frame.putShort((short) (PROBE_BYTES - 14)).putInt(0).put((byte) 64).put((byte) 17);
    frame.putShort((short) 0).putInt(0x0A00_0102).putInt((int) packet.get(Field.IPV4_DST));
    frame.putShort((short) 9).putShort((short) packet.get(Field.DST_PORT));
    frame.putShort((short) (PROBE_BYTES - 34));
    Map<String, Long> before = new HashMap<>();
    SWITCHES.forEach(id -> before.put(id, bytesSent(id)));
    lab.run("ovs-appctl", "revalidator/purge");
    String hex = HexFormat.of().formatHex(frame.array());
    lab.ofctl("packet-out", "A", "in_port=1 packet=" + hex + " actions=table");
    return SWITCHES.stream().filter(id -> bytesSent(id) - before.get(id) >= PROBE_BYTES).toList();
  }

  @Test
  void leavesOthersEntriesAloneEvenOnesThatItCannotParse() {
    lab.ofctl("add-group", "A", "group_id=1,type=all,bucket=resubmit(,9)");
    lab.ofctl("add-meter", "A", "meter=1,kbps,band=type=drop,rate=5");
    lab.ofctl("add-flow", "A", "table=1,priority=7,ip,reg0=1,actions=group:1");
    lab.ofctl("add-flow", "A", "table=1,priority=5,ip,actions=drop");
    TableEntry[] own = {new Meter(1, 1.0), group(1, bucket(1, 16, "B"))};
    install("A", own);
    assertThat(held("A")).containsExactly(own);

    bridge.execute("A", delete(own[0]), delete(own[1]), delete(rule(1, 5, List.of())));

    assertThat(lab.ofctl("dump-flows", "A", "table=1")).contains("priority=7", "priority=5");
    assertThat(lab.ofctl("dump-meters", "A")).contains("meter=1 ");
  }

  @Test
  void showsAnAlteredOrPartlyDeletedRuleAsDifferentAndRestoresItsDefaultRules() {
    Rule ports = rule(1, 1, List.of(FieldMatches.exact(Field.DST_PORT, 22)));
    install("A", lastHop(16), ports);
    String defaultRules = lab.ofctl("dump-flows", "A", "--no-stats", "table=2");
    lab.ofctl("mod-flows", "A", "table=0,cookie=0x11c0010000000000/-1,actions=resubmit(,9)");
    lab.ofctl("del-flows", "A", "table=1,tcp");
    lab.ofctl("del-flows", "A", "table=2");

    assertThat(held("A")).hasSize(2).doesNotContain(lastHop(16), ports);
    assertThat(bridge.newest(TableSnapshot.class, any -> true).getTables().getRules())
        .as("the checker takes them for rules that drop")
        .containsExactlyInAnyOrder(transit(16), ports);
    assertThat(lab.ofctl("dump-flows", "A", "--no-stats", "table=2")).isEqualTo(defaultRules);
    install("A", lastHop(16), ports);
    assertThat(held("A")).containsExactly(lastHop(16), ports);
  }

  @Test
  void anExpiredRuleReachesTheCheckerAndTheSchedulerButNotAsAWrite() {
    install("A", new Rule(2, 1, List.of(BridgeTestNetwork.to("D")), List.of(output("B")), 1));

    await().until(() -> bridge.published(RuleExpired.class).size() == 2);
    assertThat(bridge.published(TableChange.class)).hasSize(1);
    assertThat(held("A")).isEmpty();
  }

  /** The table cache is lost as well. */
  @Test
  void aRestartTouchesNoEntry() throws IOException {
    TableEntry[] entries = {new Meter(1, 2.5), group(1, bucket(1, 16, "B")), lastHop(16)};
    install("A", entries);
    bridge.close();
    Files.writeString(folder.resolve("tables.map"), "damaged");
    lab.run("ovs-appctl", "vlog/set", "vconn:file:dbg");
    lab.run("ovs-appctl", "vlog/disable-rate-limit", "vconn");
    Path log = lab.folder().resolve("ovs-vswitchd.log");
    int logged = Files.readString(log).length();

    bridge = startBridge();

    assertThat(held("A")).containsExactly(entries);
    lab.run("ovs-appctl", "vlog/set", "vconn:file:info");
    assertThat(Files.readString(log).substring(logged))
        .contains("OFPST_FLOW request")
        .doesNotContain("OFPT_FLOW_MOD", "OFPT_GROUP_MOD", "OFPT_METER_MOD");
  }

  @Test
  void anAcknowledgedRuleIsReportedAfterAReconnect() {
    SwitchConnected first = bridge.session("B");
    install("B", transit(16, output("D")));
    lab.reconnectSwitches();

    assertThat(bridge.sessionAfter("B", first).getTables().getRules())
        .containsExactly(transit(16, output("D")));
  }

  @Test
  void aRuleThatTestsItsIngressPortMaySendAPacketBackThere() {
    install("A", fallback("D", output("B")), transit(17, output("C")));
    install(
        "B",
        rule(
            1,
            1,
            List.of(FieldMatches.exact(Field.IN_PORT, toward("A"))),
            act(ActionKind.PUSH_TAG, 17),
            output("A")));
    install("C", lastHop(17));

    assertThat(exitsOf(PacketHeaders.BLANK.with(Field.IPV4_DST, "10.0.4.9"))).containsExactly("C");
  }

  private static long bytesSent(String id) {
    Matcher sent = SENT_BYTES.matcher(lab.ofctl("dump-ports", id, "1"));
    assertThat(sent.find()).isTrue();
    return Long.parseLong(sent.group(1));
  }
}
