package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.records.PolicyProbe;
import io.interlock.records.Switch;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The packets with which the checker follows a program's routes. */
class ProgramProbeTest {
  @Test
  void eachProbeTakesTheRouteThatItNamesAndEveryPathInUseHasOne() {
    Random random = new Random(3);
    int probes = 0;
    for (int round = 0; round < 30; round++) {
      String text =
          RandomPacketPrograms.write(random, true).replaceAll("\\w+\\.handle\\(pkt\\)", "GOOD");
      OfflineCompiledProgram program =
          OfflineCompiledProgram.compile(text, ExamplePrograms.network(RandomPacketPrograms.LINKS));
      ProgramNetworkEmulator network = new ProgramNetworkEmulator(program, (box, packet) -> "GOOD");
      Set<List<String>> probed = new HashSet<>();
      for (PolicyProbe probe : program.compiled().getProbes()) {
        List<String> path = network.send(probe.getSrc(), packetOf(probe)).path().orElseThrow();
        assertThat(program.compilation().paths())
            .filteredOn(route -> probe.getName().equals("route " + route.route()))
            .anyMatch(route -> route.nodes().equals(path));
        assertThat(probed.add(path)).isTrue();
        probes++;
      }
      for (int trial = 0; trial < 20; trial++) {
        ProgramPacketHeaders packet = RandomPacketPrograms.packet(random);
        if (Set.of(6L, 17L).contains(packet.get(PacketField.PROTO))) {
          for (Switch node : program.network().topology().getSwitches()) {
            network
                .send(node.getId(), packet)
                .path()
                .ifPresent(path -> assertThat(probed).contains(path));
          }
        }
      }
    }
    assertThat(probes).isGreaterThan(30);
  }

  @Test
  void aProbeOfAChainGoesThroughItsMiddlebox() {
    OfflineCompiledProgram program = onCampus(ExamplePrograms.text("firewall.policy"));

    assertThat(program.compiled().getProbes())
        .singleElement()
        .satisfies(
            probe -> {
              ProgramNetworkEmulator.Trip trip =
                  new ProgramNetworkEmulator(program, (box, packet) -> "SENSITIVE")
                      .send(probe.getSrc(), packetOf(probe));
              assertThat(trip.middleboxes()).containsExactly("firewall");
              assertThat(trip.fate()).isEqualTo(TracedPath.Fate.DELIVERED);
            });
  }

  @Test
  void aProbeIsAPacketThatCanMeetTheProgram() {
    OfflineCompiledProgram program =
        onCampus(
            """
            def onPacket(pkt):
                if pkt.dstIP == 239.1.0.1: return opt(a -> b)
                if pkt.proto == 1 and pkt.dstPort == 5: return opt(a -> c)
                if pkt.proto != 6 and pkt.dstPort == 53: return opt(a -> d)
                return NORMAL if pkt.dscp == 1 else DROP
            """);

    assertThat(program.compiled().getProbes())
        .map(probe -> probe.getName() + " " + PacketHeaders.matching(probe.getHeaders()))
        .containsExactly("route opt(a -> d) {PROTOCOL=17,DST_PORT=53}");
  }

  @Test
  void tooManyProbesAreSharedAmongTheIngresses() {
    List<Integer> sites = IntStream.range(0, 50).boxed().toList();
    String links = sites.stream().map(site -> "hub-s" + site).collect(Collectors.joining(" "));
    String homes =
        sites.stream()
            .map(site -> "10.0.%d.0/24: \"s%d\"".formatted(site, site))
            .collect(Collectors.joining(", "));
    String text =
        "home = {" + homes + "}\ndef onPacket(pkt): return opt(home[pkt.srcIP] -> home[pkt.dstIP])";

    List<PolicyProbe> probes =
        OfflineCompiledProgram.compile(text, ExamplePrograms.network(links)).compiled().getProbes();

    assertThat(probes).hasSize(2000);
    assertThat(
            probes.stream()
                .collect(Collectors.groupingBy(PolicyProbe::getSrc, Collectors.counting()))
                .values())
        .containsOnly(40L);
  }

  private static OfflineCompiledProgram onCampus(String text) {
    return OfflineCompiledProgram.compile(text, ExamplePrograms.campus());
  }

  private static ProgramPacketHeaders packetOf(PolicyProbe probe) {
    PacketHeaders packet = PacketHeaders.matching(probe.getHeaders());
    return new ProgramPacketHeaders(
        PacketField.ALL.stream()
            .collect(Collectors.toMap(field -> field, field -> packet.get(field.onSwitch()))));
  }
}
