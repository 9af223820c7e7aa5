package io.interlock.bridge.openflow;

import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.projectfloodlight.openflow.protocol.OFBadRequestCode;
import org.projectfloodlight.openflow.protocol.OFPortStatsEntry;
import org.projectfloodlight.openflow.protocol.OFPortStatsRequest;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;

class PortCounterPollerTest {
  private static final long TWO_SECONDS = 2_000_000_000L;
  private static final long ALL_ONES = 0xFFFF_FFFFL;

  @Test
  void aRateIsTimedByTheSwitchHoweverLateItsReplyCame() {
    var later =
        port(12, 500_000_000, 2_500_000)
            .setRxBytes(U64.of(250_000))
            .setTxDropped(U64.of(3))
            .setRxErrors(U64.of(1));

    assertThat(rate(port(10, 0, 0), later)).contains(new PortRate(2, 8.0, 0.8, 4L));
  }

  @Test
  void aSwitchWithNoDurationsOrCoarseOnesIsTimedByTheBridge() {
    PortRate expected = new PortRate(2, 4.0, 0.0, 0L);

    assertThat(rate(port(ALL_ONES, ALL_ONES, 0), port(ALL_ONES, ALL_ONES, 1_000_000)))
        .contains(expected);
    assertThat(rate(port(0, 0, 0), port(0, 0, 1_000_000))).contains(expected);
    assertThat(rate(port(7, 0, 0), port(10, 0, 1_000_000))).contains(expected);
  }

  @Test
  void aResetGivesNoRate() {
    assertThat(rate(port(10, 1, 5000), port(12, 1, 100))).isEmpty();
    assertThat(rate(port(10, 1, 100), port(1, 1, 5000))).isEmpty();
  }

  @Test
  void countersThatTheSwitchLacksAreNotTakenForNumbers() {
    assertThat(rate(port(10, 1, -1), port(12, 1, -1))).isEmpty();
    assertThat(
            rate(port(10, 1, 0), port(12, 1, 0).setRxDropped(U64.NO_MASK))
                .map(PortRate::getDroppedPackets))
        .contains(0L);
  }

  @Test
  void countersAreUnsigned() {
    assertThat(
            rate(port(10, 1, Long.MAX_VALUE), port(12, 1, Long.MIN_VALUE + 999_999))
                .map(PortRate::getSentMbps))
        .contains(4.0);
  }

  @Test
  void noRateSpansAReconnectAndASwitchWithNoCountersIsStillServed(@TempDir Path folder)
      throws Exception {
    InetSocketAddress address = OpenVSwitchLab.freeAddress();
    var settings =
        OpenFlowTestSetup.settings(address, TunnelEncapsulation.MPLS, Duration.ofMillis(100));
    try (BridgeTestHarness bridge = OpenFlowTestSetup.bridge(folder, settings)) {
      try (var first =
          new ScriptedOpenFlowSwitch(address, 1, OFPortStatsRequest.class::isInstance)) {
        answer(first, port(10, 1, 0));
      }
      try (var second =
              new ScriptedOpenFlowSwitch(address, 1, OFPortStatsRequest.class::isInstance);
          var warnings = new CapturedBridgeWarnings()) {
        answer(second, port(20, 1, 9_000_000));
        answer(second, port(22, 1, 10_000_000));
        assertThat(bridge.published(PortStatistics.class))
            .flatMap(PortStatistics::getPorts)
            .containsExactly(new PortRate(2, 4.0, 0.0, 0L));

        var refusal = OF13.errorMsgs().buildBadRequestErrorMsg().setCode(OFBadRequestCode.BAD_STAT);
        second.send(refusal.setXid(second.take().getXid()).build());
        warnings.expect("net/A", "no port counters");
        assertThat(bridge.execute("A", put(lastHop(16))).getRefusal()).isEmpty();
      }
    }
  }

  private static void answer(ScriptedOpenFlowSwitch peer, OFPortStatsEntry.Builder port)
      throws InterruptedException {
    peer.send(
        OF13.buildPortStatsReply()
            .setXid(peer.take().getXid())
            .setEntries(List.of(port.build()))
            .build());
    peer.sync();
  }

  private static Optional<PortRate> rate(
      OFPortStatsEntry.Builder before, OFPortStatsEntry.Builder now) {
    return PortCounterPoller.rateBetween(before.build(), now.build(), TWO_SECONDS);
  }

  private static OFPortStatsEntry.Builder port(long seconds, long nanos, long sentBytes) {
    return OF13.buildPortStatsEntry()
        .setPortNo(OFPort.of(2))
        .setDurationSec(seconds)
        .setDurationNsec(nanos)
        .setTxBytes(U64.of(sentBytes));
  }
}
