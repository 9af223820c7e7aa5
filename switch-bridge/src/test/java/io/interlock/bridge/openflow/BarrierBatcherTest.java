package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.act;
import static io.interlock.bridge.BridgeTestNetwork.delete;
import static io.interlock.bridge.BridgeTestNetwork.fallback;
import static io.interlock.bridge.BridgeTestNetwork.group;
import static io.interlock.bridge.BridgeTestNetwork.ingress;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.output;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.rule;
import static io.interlock.bridge.BridgeTestNetwork.to;
import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.Acknowledgement;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Meter;
import io.interlock.records.Mode;
import io.interlock.records.Operation;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.Rule;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableChange;
import io.interlock.schemas.table.FieldMatches;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.projectfloodlight.openflow.protocol.OFBarrierRequest;
import org.projectfloodlight.openflow.protocol.OFFlowAdd;
import org.projectfloodlight.openflow.protocol.OFFlowModFailedCode;
import org.projectfloodlight.openflow.protocol.OFFlowStatsRequest;
import org.projectfloodlight.openflow.protocol.OFGroupAdd;
import org.projectfloodlight.openflow.protocol.OFGroupDelete;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFMeterConfigStatsRequest;
import org.projectfloodlight.openflow.protocol.OFMeterMod;
import org.projectfloodlight.openflow.protocol.OFStatsReplyFlags;
import org.projectfloodlight.openflow.protocol.OFType;

/** Switches that answer late, twice, out of order or not at all. No tick falls within a test. */
class BarrierBatcherTest {
  @TempDir Path folder;
  private final InetSocketAddress address = OpenVSwitchLab.freeAddress();
  private BridgeTestHarness bridge;
  private ScriptedOpenFlowSwitch peer;

  @BeforeEach
  void connect() throws IOException {
    bridge =
        OpenFlowTestSetup.bridge(
            folder,
            OpenFlowTestSetup.settings(address, TunnelEncapsulation.MPLS, Duration.ofHours(1)));
    peer = new ScriptedOpenFlowSwitch(address, 1, message -> false);
    bridge.session("A");
    peer.hold(BarrierBatcherTest::writesOrIsBarrier);
  }

  @AfterEach
  void stop() throws IOException {
    peer.close();
    bridge.close();
  }

  @Test
  void anErrorWinsOverTheBarrierForItsOwnOperationOnly() throws Exception {
    Operation refused = bridge.send("A", put(lastHop(16)));
    Operation accepted = bridge.send("A", put(lastHop(17)));
    var full =
        OF13.errorMsgs().buildFlowModFailedErrorMsg().setCode(OFFlowModFailedCode.TABLE_FULL);
    peer.send(full.setXid(peer.take().getXid()).build());
    Batch batch = nextBatch();
    peer.answer((batch.writes().isEmpty() ? nextBatch() : batch).barrier());

    Refusal refusal = bridge.acknowledgement(refused).getRefusal().orElseThrow();
    assertThat(refusal.getKind()).isEqualTo(RefusalKind.TABLE_FULL);
    assertThat(refusal.getReason()).endsWith("FLOW_MOD_FAILED TABLE_FULL");
    assertThat(bridge.acknowledgement(accepted).getRefusal()).isEmpty();
  }

  @Test
  void aRepeatedBarrierReplyAcknowledgesNothingAndALaterOneCoversALostOne() throws Exception {
    Operation first = bridge.send("A", put(lastHop(16)));
    OFMessage answered = nextBatch().barrier();
    peer.answer(answered);
    bridge.acknowledgement(first);
    Operation second = bridge.send("A", put(lastHop(17)));
    nextBatch();
    peer.answer(answered);
    peer.sync();
    assertThat(bridge.published(Acknowledgement.class)).hasSize(1);

    bridge.send("A", put(lastHop(18)));
    peer.answer(nextBatch().barrier());
    assertThat(bridge.acknowledgement(second).getRefusal()).isEmpty();
  }

  @Test
  void aBarrierReplyFromBeforeAReconnectAcknowledgesNothing() throws Exception {
    bridge.send("A", put(lastHop(16)));
    OFMessage stale = nextBatch().barrier();
    reconnect(message -> false);
    bridge.sessionAfter("A", bridge.published(SwitchConnected.class).get(0));
    peer.hold(BarrierBatcherTest::writesOrIsBarrier);
    Operation fresh = bridge.send("A", put(lastHop(17)));
    OFMessage barrier = nextBatch().barrier();

    peer.answer(stale);
    peer.sync();
    assertThat(bridge.published(Acknowledgement.class)).isEmpty();
    peer.answer(barrier);
    bridge.acknowledgement(fresh);
    assertThat(bridge.published(Acknowledgement.class)).hasSize(1);
  }

  @Test
  void aRuleNeverSharesABatchWithTheGroupOrMeterThatItNames() throws Exception {
    Rule rule = ingress("D", act(ActionKind.METER, 1), act(ActionKind.GROUP, 1));
    bridge.send("A", put(new Meter(1, 1.0)), put(group(1)));
    bridge.send("A", put(rule));
    bridge.send("A", delete(group(1)));

    for (Class<?> only :
        List.of(OFMeterMod.class, OFGroupAdd.class, OFFlowAdd.class, OFGroupDelete.class)) {
      Batch batch = nextBatch();
      assertThat(batch.writes()).singleElement().isInstanceOf(only);
      peer.sync();
      assertThat(peer.holdsNothing()).isTrue();
      peer.answer(batch.barrier());
    }
  }

  @Test
  void aTagThatIsUsedAgainIsAcknowledgedOnlyOnceTheDatapathHasHadTime() {
    peer.hold(message -> false);
    bridge.execute("A", put(lastHop(16)), delete(lastHop(16)));
    long startNanos = System.nanoTime();
    bridge.execute("A", put(lastHop(16)));

    assertThat(Duration.ofNanos(System.nanoTime() - startNanos))
        .isGreaterThan(DatapathCacheDelay.REUSED_TAG);
  }

  @Test
  void manyOperationsShareFewBarriers() throws Exception {
    IntStream.range(16, 1016).forEach(tag -> bridge.send("A", put(lastHop(tag))));
    int barriers = 0;
    for (int writes = 0; writes < 1000; barriers++) {
      bridge.awaitLoop();
      Batch batch = nextBatch();
      writes += batch.writes().size();
      peer.answer(batch.barrier());
    }
    assertThat(barriers).isLessThan(10);
  }

  @Test
  void aDumpThatIsCutShortLeavesTheTableUnknown() throws Exception {
    reconnect(BarrierBatcherTest::readsRules);
    long xid = peer.take().getXid();
    peer.send(
        OF13.buildFlowStatsReply()
            .setXid(xid)
            .setFlags(Set.of(OFStatsReplyFlags.REPLY_MORE))
            .build());
    peer.sync();
    try (CapturedBridgeWarnings warnings = new CapturedBridgeWarnings()) {
      peer.close();
      warnings.expect("net/A", "lost its connection");
    }

    assertThat(bridge.published(SwitchConnected.class)).hasSize(1);
  }

  @Test
  void aRuleReportedWithItsFieldsReorderedAndMasksRewrittenReadsAsWritten() throws Exception {
    Rule rule =
        rule(1, 7, List.of(FieldMatches.prefix(Field.IPV4_SRC, "10.0.1.5"), to("D")), output("B"));
    bridge.send("A", put(rule));
    Batch batch = nextBatch();
    OFFlowAdd sent = (OFFlowAdd) batch.writes().get(0);
    peer.answer(batch.barrier());
    reconnect(BarrierBatcherTest::readsRules);

    // Destination with stray bits outside its mask, source with a mask of all ones, then EtherType.
    byte[] match =
        HexFormat.of()
            .parseHex(
                "00010022"
                    + "800019080a000463ffffff00"
                    + "800017080a000105ffffffff"
                    + "80000a020800"
                    + "000000000000");
    ByteBuf entry =
        Unpooled.buffer().writeShort(0).writeByte(1).writeZero(9).writeShort(7).writeZero(10);
    entry.writeLong(sent.getCookie().getValue()).writeZero(16).writeBytes(match);
    sent.getInstructions().forEach(instruction -> instruction.writeTo(entry));
    entry.setShort(0, entry.readableBytes());
    byte[] header =
        ScriptedOpenFlowSwitch.bytesOf(
            OF13.buildFlowStatsReply().setXid(peer.take().getXid()).build());
    ByteBuf reply = Unpooled.buffer().writeBytes(header).writeBytes(entry);
    peer.send(ByteBufUtil.getBytes(reply.setShort(2, reply.readableBytes())));

    SwitchConnected again =
        bridge.sessionAfter("A", bridge.published(SwitchConnected.class).get(0));
    assertThat(again.getTables().getRules()).containsExactly(rule);
  }

  @Test
  void aSwitchWithFewTablesRoutesButRefusesRulesForThoseThatItLacks() {
    peer.hold(message -> false);

    assertThat(bridge.execute("A", put(fallback("D", output("B")))).getRefusal()).isEmpty();
    assertThat(
            bridge.execute("A", put(rule(4, 1, List.of()))).getRefusal().orElseThrow().getReason())
        .contains("too few tables");
  }

  @Test
  void theCheckerHearsOfTheConfirmedPartOfAnOperationThatIsCutShort() throws Exception {
    bridge.send("A", put(lastHop(16)), put(new Meter(1, 2.000_000_1)));
    peer.answer(nextBatch().barrier());
    OFMeterMod sent = (OFMeterMod) nextBatch().writes().get(0);
    SwitchConnected first = bridge.session("A");

    reconnect(message -> message instanceof OFMeterConfigStatsRequest);
    var held =
        OF13.buildMeterConfig()
            .setMeterId(sent.getMeterId())
            .setFlags(sent.getFlags())
            .setEntries(sent.getMeters());
    peer.send(
        OF13.buildMeterConfigStatsReply()
            .setXid(peer.take().getXid())
            .setEntries(List.of(held.build()))
            .build());

    assertThat(bridge.sessionAfter("A", first).getTables().getMeters())
        .containsExactly(new Meter(1, 2.000_000_1));
    assertThat(bridge.published(TableChange.class))
        .map(TableChange::getWrite)
        .containsExactly(put(lastHop(16)));
  }

  @Test
  void enteringShadowModeConfirmsWhatWasSentAndRefusesTheRest() throws Exception {
    Operation operation = bridge.send("A", put(lastHop(16)), put(lastHop(17)));
    OFMessage barrier = nextBatch().barrier();
    bridge.setMode(Mode.SHADOW);
    peer.answer(barrier);

    assertThat(bridge.acknowledgement(operation).getRefusal().map(Refusal::getWrite)).contains(1);
    peer.sync();
    assertThat(peer.holdsNothing()).isTrue();
  }

  private record Batch(List<OFMessage> writes, OFMessage barrier) {}

  private Batch nextBatch() throws InterruptedException {
    List<OFMessage> writes = new ArrayList<>();
    OFMessage message = peer.take();
    for (; !(message instanceof OFBarrierRequest); message = peer.take()) {
      writes.add(message);
    }
    return new Batch(writes, message);
  }

  private void reconnect(Predicate<OFMessage> holding) throws IOException {
    peer.close();
    peer = new ScriptedOpenFlowSwitch(address, 1, holding);
  }

  private static boolean writesOrIsBarrier(OFMessage message) {
    return Set.of(OFType.FLOW_MOD, OFType.GROUP_MOD, OFType.METER_MOD, OFType.BARRIER_REQUEST)
        .contains(message.getType());
  }

  private static boolean readsRules(OFMessage message) {
    return message instanceof OFFlowStatsRequest request
        && FlowCookie.RULE.marks(request.getCookie());
  }
}
