package io.interlock.app.run;

import static io.interlock.app.FourSwitchNetwork.NO_VIOLATIONS;
import static io.interlock.app.run.OpenVSwitchRunFixture.NETWORK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.Outcome;
import io.interlock.records.PortStatistics;
import io.interlock.records.UpdateReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Interlock meets two working switches that forward by NORMAL under another master. */
@Tag("lab")
class ShadowOnOpenVSwitchIT {
  private static final List<String> SWITCHES = List.of("A", "B");
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "A", "prefixes": ["10.0.1.0/24"]}, {"id": "B", "prefixes": ["10.0.2.0/24"]}],
       "links": [{"from": "A", "to": "B", "capacity": 100}]}
      """;
  private static final String DEMANDS =
      """
      {"flows": [{"id": "A>B", "src": "A", "dst": "B", "demand": 10}]}
      """;
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final String GATEWAY = "02:11:c0:00:00:01";
  private static final Pattern FROM_INTERLOCK =
      Pattern.compile("controller\\.sock: received: (\\w+)");

  @TempDir Path folder;
  private OpenVSwitchRunFixture run;
  private OpenVSwitchLab lab;

  @BeforeEach
  void startLab() throws IOException {
    run = new OpenVSwitchRunFixture(folder, TOPOLOGY);
    lab = run.lab();
    lab.run("ovs-appctl", "vlog/set", "vconn:file:dbg");
    lab.run("ovs-appctl", "vlog/disable-rate-limit", "vconn");
    for (String id : SWITCHES) {
      lab.ofctl("add-flow", id, "priority=1,actions=NORMAL");
      lab.ofctl("add-group", id, "group_id=1,type=all,bucket=output:1");
      lab.ofctl("add-meter", id, "meter=1,kbps,band=type=drop,rate=5");
      lab.host(id).run("ip", "route", "add", "10.0.0.0/16", "dev", "eth0");
    }
  }

  @AfterEach
  void stopLab() throws IOException {
    if (run != null) {
      run.close();
    }
  }

  @Test
  void shadowModeChangesNothingUntilAnOperatorEndsIt() throws IOException {
    try (var masterOfA = new ForeignMasterController(lab, "A");
        var masterOfB = new ForeignMasterController(lab, "B")) {
      shadowsAWorkingNetwork(masterOfA, masterOfB);
      servesHostsWhilePausedAndAwaitingApproval();
      assertThat(masterOfA.isMaster()).isFalse();
    }
    run.command("mode", "automatic");
    run.command("resume");
    awaitPing();
    assertThat(run.observer().inspect(NETWORK).getViolations()).isEqualTo(NO_VIOLATIONS);
    assertThat(run.stop()).contains("violations").doesNotContain("not checked", "unknown");

    shadowsTheNetworkThatItRanBefore();
  }

  private void shadowsAWorkingNetwork(ForeignMasterController... masters) throws IOException {
    awaitPing();
    List<String> before = state(masters);
    try (UdpLossProbe traffic = traffic()) {
      run.start(
          "--mode",
          "shadow",
          "--demands",
          Files.writeString(folder.resolve("demands.json"), DEMANDS));
      run.observer()
          .await(
              NETWORK,
              UpdateReport.class,
              report -> report.getOutcome() == Outcome.SHADOWED && report.getInterval() == 1);
      run.observer()
          .await(
              NETWORK,
              PortStatistics.class,
              read -> read.getPorts().stream().anyMatch(port -> port.getSentMbps() > 0.1));

      // The stored mode holds without the flag.
      run.start("--no-measure");
      assertWhole(traffic);
    }
    lab.host("A").run("ip", "neigh", "flush", "all");
    awaitPing();
    assertThat(state(masters)).isEqualTo(before);
    assertOnlyReadsSince(0);
  }

  private void servesHostsWhilePausedAndAwaitingApproval() throws IOException {
    SWITCHES.forEach(id -> lab.ofctl("del-flows", id));
    long leftMicros = System.currentTimeMillis() * 1000;
    run.command("pause");
    run.command("mode", "approval");
    run.awaitSessionsSince(leftMicros);

    SWITCHES.forEach(id -> lab.host(id).run("ip", "neigh", "flush", "all"));
    assertThat(lab.host("A").pings(lab.host("B"), Duration.ofMillis(500))).isFalse();
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              assertThat(lab.host("A").run("ip", "-4", "neigh")).contains(GATEWAY);
              assertThat(lab.ofctl("dump-flows", "A")).contains("nw_dst=10.0.1.2 ");
              assertThat(lab.ofctl("dump-flows", "B", "dl_type=0x88cc"))
                  .containsPattern("n_packets=[1-9]");
            });
    assertThat(lab.ofctl("dump-groups", "A").lines()).as("routing waits").hasSize(2);
  }

  /** The modes topic now ends with the automatic mode. */
  private void shadowsTheNetworkThatItRanBefore() throws IOException {
    int logged = switchLog().length();
    try (UdpLossProbe traffic = traffic()) {
      run.start("--mode", "shadow");
      assertThat(run.controller().printed()).contains("notice: shadow mode measures no demands");
      assertOnlyReadsSince(logged);

      long leftMicros = System.currentTimeMillis() * 1000;
      run.command("mode", "automatic");
      run.awaitSessionsSince(leftMicros);
      assertThat(messagesSince(logged)).contains("OFPT_ROLE_REQUEST");
      assertWhole(traffic);
    }
  }

  private List<String> state(ForeignMasterController... masters) throws IOException {
    List<String> state = new ArrayList<>();
    for (String id : SWITCHES) {
      state.add(lab.ofctl("dump-flows", id, "--no-stats"));
      state.add(lab.ofctl("dump-groups", id));
      state.add(lab.ofctl("dump-meters", id));
      // An entry's last word is its state, which changes with age.
      state.add(lab.host(id).run("ip", "-4", "neigh").replaceAll("(?m) [A-Z]+ *$", ""));
    }
    for (ForeignMasterController master : masters) {
      assertThat(master.isMaster()).isTrue();
      state.add(master.roleAndConfig());
    }
    return state;
  }

  private void assertOnlyReadsSince(int logged) throws IOException {
    assertThat(messagesSince(logged))
        .contains("OFPST_FLOW")
        .allMatch(type -> type.matches("OFPT_(HELLO|ECHO_\\w+|FEATURES_REQUEST)|OFPST_\\w+"));
  }

  private List<String> messagesSince(int logged) throws IOException {
    return FROM_INTERLOCK
        .matcher(switchLog().substring(logged))
        .results()
        .map(type -> type.group(1))
        .distinct()
        .toList();
  }

  private String switchLog() throws IOException {
    return Files.readString(lab.folder().resolve("ovs-vswitchd.log"));
  }

  private UdpLossProbe traffic() {
    return new UdpLossProbe(lab.host("A"), lab.host("B"), UdpLossProbe.TrafficProfile.of(200));
  }

  private void awaitPing() {
    await()
        .atMost(PATIENCE)
        .until(() -> lab.host("A").pings(lab.host("B"), Duration.ofMillis(300)));
  }

  private static void assertWhole(UdpLossProbe traffic) {
    UdpLossProbe.LossReport report = traffic.finish();
    assertThat(report.sent()).isPositive();
    assertThat(report.lost() + report.duplicated()).as(report.toString()).isZero();
  }
}
