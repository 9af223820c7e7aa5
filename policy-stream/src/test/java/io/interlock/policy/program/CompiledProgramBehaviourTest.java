package io.interlock.policy.program;

import static io.interlock.policy.program.ExamplePrograms.pathOf;
import static io.interlock.policy.program.ExamplePrograms.toPort;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.policy.program.emulation.EmulatedMiddlebox;
import io.interlock.policy.program.emulation.EthernetFrameParser;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.network.ProgramTableLayout;
import io.interlock.records.Field;
import io.interlock.records.LinkLoad;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.SwitchRoom;
import io.interlock.records.Topology;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import io.interlock.records.WantedEntry;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The examples of the thesis's chapters 4 and 5, and what else a compiled program has to do. */
class CompiledProgramBehaviourTest {
  private static final Topology FIGURE_4_2 = ExamplePrograms.network("a-b b-c b-d c-d");
  private static final String WAYPOINT =
      """
      hosts = {10.0.1.0/24: "a", 10.0.4.0/24: "d"}
      def onPacket(pkt):
          if pkt.srcIP in {10.0.1.5, 10.0.4.9} and hosts[pkt.srcIP] != hosts[pkt.dstIP]:
              if pkt.dstPort in {80, 443}:
                  return opt(hosts[pkt.srcIP] -> hosts[pkt.dstIP])
              return opt(hosts[pkt.srcIP] -> c -> hosts[pkt.dstIP])
      """;

  private static ProgramNetworkEmulator emulate(OfflineCompiledProgram program) {
    return new ProgramNetworkEmulator(
        program, (box, packet) -> packet.get(PacketField.DST_PORT) == 22 ? "SENSITIVE" : "CLEAN");
  }

  private static OfflineCompiledProgram withRoom(PlacementGoal goal, SwitchRoom... room) {
    return OfflineCompiledProgram.compile(
        new PacketProgram(0L, WAYPOINT, List.of(room), goal), FIGURE_4_2);
  }

  private static long testRules(OfflineCompiledProgram program, String switchId) {
    return program.compiled().getEntries().stream()
        .filter(entry -> entry.getSwitchId().equals(switchId))
        .filter(entry -> ProgramTableLayout.holdsTests(entry.rule().getTable()))
        .count();
  }

  private static List<String> pathsOf(OfflineCompiledProgram program) {
    return program.compilation().paths().stream()
        .map(path -> String.join(" ", path.nodes()))
        .toList();
  }

  @Test
  void testsMoveOnFromASwitchWithoutRoomAndPacketsKeepTheirPaths() {
    OfflineCompiledProgram early = withRoom(PlacementGoal.EARLY);
    OfflineCompiledProgram moved = withRoom(PlacementGoal.EARLY, new SwitchRoom("a", 0));
    assertThat(testRules(early, "b")).isZero();
    assertThat(testRules(moved, "b")).isPositive();
    for (OfflineCompiledProgram program : List.of(early, withRoom(PlacementGoal.BALANCED), moved)) {
      assertThat(pathOf(emulate(program).send("a", toPort(80)))).isEqualTo("a b d");
      assertThat(pathOf(emulate(program).send("a", toPort(22)))).isEqualTo("a b c d");
    }
  }

  @Test
  void aSwitchWhereOutcomesPartHasToMakeTheTest() {
    assertThatThrownBy(() -> withRoom(PlacementGoal.EARLY, new SwitchRoom("d", 2)))
        .hasMessageContainingAll("switch d has room for 2 rules", "cannot be put off");
    assertThatThrownBy(
            () -> withRoom(PlacementGoal.EARLY, new SwitchRoom("a", 5), new SwitchRoom("b", 0)))
        .hasMessageContaining("switch a has room for 5 rules");
  }

  @Test
  void balancedPlacementSpreadsTestsAlongAChain() {
    String text =
        "def onPacket(pkt):\n if pkt.proto == 6 and pkt.srcPort == 1 and pkt.dstPort == 2: return opt(a -> c)";
    OfflineCompiledProgram program =
        OfflineCompiledProgram.compile(
            new PacketProgram(0L, text, List.of(), PlacementGoal.BALANCED),
            ExamplePrograms.network("a-b b-c"));
    assertThat(List.of("a", "b", "c")).allMatch(node -> testRules(program, node) == 2);
  }

  @Test
  void aTestWhoseOutcomesTakeOnePathIsPruned() {
    String text = "def onPacket(pkt):\n return opt(a -> d) if pkt.proto == 6 else opt(a -> b -> d)";
    OfflineCompiledProgram program = OfflineCompiledProgram.compile(text, FIGURE_4_2);
    assertThat(program.meaning().testCount()).isOne();
    assertThat(program.compilation().placedTests()).isZero();
  }

  @Test
  void portTestsAreNotRepeatedForEveryDestination() {
    List<Integer> sites = IntStream.range(0, 30).boxed().toList();
    String homes =
        sites.stream()
            .map(site -> "10.%s.0.0/16: 's%s'".formatted(site, site))
            .collect(Collectors.joining(", "));
    String text =
        """
        def onPacket(pkt):
            last = {HOMES}[pkt.dstIP]
            return opt(a -> last) if pkt.dstPort in {80, 443} else opt(a -> c -> last)
        """;
    String star = sites.stream().map(site -> " b-s" + site).collect(Collectors.joining());
    OfflineCompiledProgram program =
        OfflineCompiledProgram.compile(
            text.replace("HOMES", homes), ExamplePrograms.network("a-b b-c" + star));
    assertThat(testRules(program, "a")).isLessThan(70);
    ProgramNetworkEmulator network = emulate(program);
    for (int site : sites) {
      String packet = "dstIP=10." + site + ".1.1,dstPort=";
      assertThat(pathOf(network.send("a", ProgramPacketHeaders.parse(packet + 443))))
          .isEqualTo("a b s" + site);
      assertThat(pathOf(network.send("a", ProgramPacketHeaders.parse(packet + 22))))
          .isEqualTo("a b c b s" + site);
    }
  }

  @Test
  void laterPacketsBypassAStatelessFirewall() {
    ProgramNetworkEmulator network =
        emulate(
            OfflineCompiledProgram.compile(
                ExamplePrograms.text("firewall.policy"), ExamplePrograms.campus()));
    assertThat(Stream.of(22, 22, 80, 80, 22).map(port -> pathOf(network.send("gw", toPort(port)))))
        .containsExactly(
            "gw firewall a b d", "gw a b d", "gw firewall a c d", "gw a c d", "gw a b d");
  }

  @Test
  void aStatefulFirewallStaysOnThePathAndMayChangeItsMind() {
    String text = ExamplePrograms.text("firewall.policy").replace("stateless", "stateful");
    Iterator<String> words = List.of("SENSITIVE", "SENSITIVE", "CLEAN").iterator();
    ProgramNetworkEmulator network =
        new ProgramNetworkEmulator(
            OfflineCompiledProgram.compile(text, ExamplePrograms.campus()),
            (box, packet) -> words.next());
    assertThat(Stream.of(22, 22, 22).map(port -> pathOf(network.send("gw", toPort(port)))))
        .containsExactly("gw firewall a b d", "gw firewall a b d", "gw firewall a c d");
  }

  @Test
  void aWaypointOfEveryOutcomeComesBeforeTheMiddleboxIfThatIsShorter() {
    String text =
        """
        def onPacket(pkt):
            sensitive = middlebox("m", "stateful").handle(pkt) == SENSITIVE
            return opt(s -> a -> b) if sensitive else opt(s -> WAYPOINT -> c)
        """;
    Topology figure57 = ExamplePrograms.network("s-a a-m m-b m-c");
    OfflineCompiledProgram shared =
        OfflineCompiledProgram.compile(text.replace("WAYPOINT", "a"), figure57);
    OfflineCompiledProgram apart =
        OfflineCompiledProgram.compile(text.replace("WAYPOINT", "c"), figure57);
    assertThat(pathOf(emulate(shared).send("s", toPort(22)))).isEqualTo("s a m b");
    assertThat(pathOf(emulate(apart).send("s", toPort(22)))).isEqualTo("s a m a m b");
  }

  /** Taken greedily, the first route would use the one wide link that the second needs. */
  @Test
  void anyPathsAreChosenTogetherForTheMostThroughput() {
    String text = "def onPacket(pkt):\n return any(s -> t) if pkt.proto == 0 else any(u -> t)";
    Topology topology = ExamplePrograms.network("s-t:5 s-m m-t s-x:80 x-y:80 y-t:80 u-m");
    assertThat(pathsOf(OfflineCompiledProgram.compile(text, topology)))
        .containsExactlyInAnyOrder("s x y t", "u m t");
    assertThat(
            pathsOf(
                OfflineCompiledProgram.compile(text.replace("s -> t", "s -> t, rate=4"), topology)))
        .contains("s t");
  }

  @Test
  void statedRatesLoadEveryLinkOfTheirPaths() {
    String text =
        "def onPacket(pkt):\n return opt(a -> d, rate=30) if pkt.proto == 6 else opt(a -> c, rate=5)";
    assertThat(OfflineCompiledProgram.compile(text, FIGURE_4_2).compiled().getLoads())
        .containsExactlyInAnyOrder(
            new LinkLoad("a", "b", 35.0),
            new LinkLoad("b", "d", 30.0),
            new LinkLoad("b", "c", 5.0));
  }

  @Test
  void trafficForAnUnreachableWaypointIsDroppedAndReported() {
    OfflineCompiledProgram program =
        OfflineCompiledProgram.compile(WAYPOINT, ExamplePrograms.network("a-b b-d c-e"));
    assertThat(pathOf(emulate(program).send("a", toPort(22)))).isEqualTo("dropped");
    assertThat(pathOf(emulate(program).send("a", toPort(80)))).isEqualTo("a b d");
    assertThat(program.compiled().getUnreachable())
        .contains("opt(a -> c -> d): no path from a to c");
  }

  @Test
  void aRuleThatSendsAPacketBackTestsItsArrivalPort() {
    OfflineCompiledProgram program =
        OfflineCompiledProgram.compile("def onPacket(pkt): return opt(a -> c -> a)", FIGURE_4_2);
    assertThat(program.compiled().getEntries())
        .filteredOn(entry -> entry.rule().getTable() == TableLayout.TRANSIT)
        .filteredOn(entry -> entry.rule().getMatch().get(0).getField() == Field.IN_PORT)
        .extracting(WantedEntry::getSwitchId)
        .containsExactly("c");
  }

  @Test
  void aMiddleboxHoldsPacketsInOrderUntilTheirVerdictIsApplied() {
    List<Verdict> published = new ArrayList<>();
    List<Integer> released = new ArrayList<>();
    EmulatedMiddlebox<Integer> box =
        new EmulatedMiddlebox<>("m", packet -> "OK", published::add, released::add);
    box.receive(1, toPort(22));
    box.receive(2, toPort(22));
    assertThat(released).isEmpty();
    box.onApplied(new VerdictApplied(published.get(0)));
    box.receive(3, toPort(22));
    box.onApplied(new VerdictApplied(new Verdict("m", published.get(0).getFlow(), null)));
    box.receive(4, toPort(22));
    assertThat(released).containsExactly(1, 2, 3);
    assertThat(published).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0800", "81000c000800", "884700c00140"})
  void aFrameIsReadBehindAnyTag(String tag) {
    String frame = "ff".repeat(12) + tag + "4528001c00000000400600000a0001050a000409" + "00090016";
    assertThat(
            EthernetFrameParser.headersOf(HexFormat.of().parseHex(frame))
                .map(ProgramPacketHeaders::flow))
        .contains(toPort(22).flow());
    assertThat(EthernetFrameParser.headersOf(HexFormat.of().parseHex(frame, 0, 50))).isEmpty();
  }
}
