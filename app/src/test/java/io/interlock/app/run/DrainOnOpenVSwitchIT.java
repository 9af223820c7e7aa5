package io.interlock.app.run;

import static io.interlock.app.FourSwitchNetwork.NO_VIOLATIONS;
import static io.interlock.app.run.OpenVSwitchRunFixture.NETWORK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.interlock.lab.LabHost;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.network.Network;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three ways lead from A to D: the shortest by B, the next by C, and the longest by E. */
@Tag("lab")
class DrainOnOpenVSwitchIT {
  private static final List<String> MIDDLES = List.of("B", "C", "E");
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}, {"id": "E"}],
       "links": [{"from": "A", "to": "B", "capacity": 100, "latencyMs": 1},
                 {"from": "B", "to": "D", "capacity": 100, "latencyMs": 1},
                 {"from": "A", "to": "C", "capacity": 100, "latencyMs": 2},
                 {"from": "C", "to": "D", "capacity": 100, "latencyMs": 2},
                 {"from": "A", "to": "E", "capacity": 100, "latencyMs": 3},
                 {"from": "E", "to": "D", "capacity": 100, "latencyMs": 3}]}
      """;
  private static final String DEMANDS =
      """
      {"flows": [{"id": "A>D", "src": "A", "dst": "D", "demand": 10}]}
      """;
  private static final int PROGRAM_DSCP = 10;
  private static final String PROGRAM =
      """
      def onPacket(pkt):
          if pkt.dscp == 10:
              return opt("A" -> "D", rate=5)
          return NORMAL
      """;
  private static final String GROUP_OF_A = "239.1.0.1";
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final int PACKETS_PER_SECOND = 200;

  /** How many packets of each kind one look at the counters spans. */
  private static final int PACKETS_A_LOOK = 100;

  /** An empty link still carries probes, and the kernel's own IPv6 packets. */
  private static final int STRAY_PACKETS = PACKETS_A_LOOK / 4;

  @TempDir Path folder;
  private final Map<String, UdpLossProbe> traffic = new LinkedHashMap<>();
  private OpenVSwitchRunFixture run;

  @AfterEach
  void stop() throws IOException {
    traffic.values().forEach(UdpLossProbe::close);
    if (run != null) {
      run.close();
    }
  }

  @Test
  void aDrainedLinkAndThenADrainedSwitchGoDownWithoutLosingAnyOwnersPacket() throws IOException {
    run = new OpenVSwitchRunFixture(folder, TOPOLOGY);
    startTraffic();
    awaitAllTrafficBy("B");

    run.command("drain", "A", "B", "--apply");
    awaitAllTrafficBy("C");
    takeDown("A", "B");
    awaitAllTrafficBy("C");

    run.command("drain", "C", "--apply");
    awaitAllTrafficBy("E");
    takeDown("C", "A", "D");
    awaitAllTrafficBy("E");

    Map<String, UdpLossProbe.LossReport> reports = new LinkedHashMap<>();
    traffic.forEach((owner, probe) -> reports.put(owner, probe.finish()));
    assertThat(reports.values())
        .as(() -> reports + ", with " + run.lab().socketDrops() + " packets not read in time")
        .allMatch(report -> report.lost() + report.duplicated() == 0);
    assertThat(run.observer().inspect(NETWORK).getViolations()).isEqualTo(NO_VIOLATIONS);
  }

  private void startTraffic() throws IOException {
    run.start(
        "--no-measure", "--demands", Files.writeString(folder.resolve("demands.json"), DEMANDS));
    run.command("policy", "apply", Files.writeString(folder.resolve("marked.policy"), PROGRAM));
    LabHost west = run.lab().host("A");
    LabHost east = run.lab().host("D");
    await().atMost(PATIENCE).until(() -> west.pings(east, Duration.ofMillis(300)));
    send("planned flow", west, east, east.address(), 0);
    send("fallback pair", east, west, west.address(), 0);
    send("program", west, east, east.address(), PROGRAM_DSCP);
    send("stream", west, east, InetAddress.getByName(GROUP_OF_A), 0);
  }

  /** Counts from when packets arrive, since a stream begins only once its receiver has joined. */
  private void send(String owner, LabHost from, LabHost to, InetAddress address, int dscp) {
    var profile = new UdpLossProbe.TrafficProfile(PACKETS_PER_SECOND, 64, dscp, 0, 1);
    try (var trial = new UdpLossProbe(from, to, address, profile)) {
      await("the first packets of the " + owner).atMost(PATIENCE).until(() -> trial.received() > 0);
      traffic.put(owner, new UdpLossProbe(from, to, address, profile));
    }
  }

  /** Takes links down, and waits until routing has taken that in. */
  private void takeDown(String id, String... neighbours) {
    for (String neighbour : neighbours) {
      run.lab().setLink(id, neighbour, false);
    }
    NetworkView view =
        run.observer()
            .await(
                NETWORK,
                NetworkView.class,
                seen -> {
                  Network network = new Network(seen);
                  return Stream.of(neighbours)
                      .noneMatch(end -> network.link(network.linkNumber(id, end)).getUp());
                });
    run.observer()
        .await(
            NETWORK,
            UpdateReport.class,
            report ->
                report.getView() >= view.getVersion() && report.getOutcome() == Outcome.COMPLETED);
  }

  /** Waits until all four kinds arrive while the port counters show both other ways empty. */
  private void awaitAllTrafficBy(String middle) {
    await("all traffic by " + middle)
        .atMost(PATIENCE)
        .pollInSameThread()
        .untilAsserted(
            () -> {
              long before = packetsAvoiding(middle);
              Map<UdpLossProbe, Integer> received = new HashMap<>();
              traffic.values().forEach(probe -> received.put(probe, probe.received()));
              traffic.forEach(
                  (owner, probe) ->
                      await("packets of the " + owner)
                          .pollDelay(Duration.ZERO)
                          .until(() -> probe.received() > received.get(probe) + PACKETS_A_LOOK));
              assertThat(packetsAvoiding(middle) - before).isLessThan(STRAY_PACKETS);
            });
  }

  private long packetsAvoiding(String middle) {
    return MIDDLES.stream()
        .filter(other -> !other.equals(middle))
        .mapToLong(other -> run.packetsBetween(other, "A") + run.packetsBetween(other, "D"))
        .sum();
  }
}
