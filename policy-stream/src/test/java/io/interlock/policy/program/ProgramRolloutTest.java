package io.interlock.policy.program;

import static io.interlock.policy.program.ExamplePrograms.toPort;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.PolicyStage;
import io.interlock.policy.PolicyStageHarness;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.records.Drain;
import io.interlock.records.FiveTuple;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.Resumed;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import io.interlock.records.WantedEntry;
import io.interlock.records.Write;
import io.interlock.records.program.HeldVerdict;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The policy stage's part for programs, with its targets written to emulated switches. */
class ProgramRolloutTest {
  private static final String BY_B = "def onPacket(pkt): return opt(gw -> b -> d)";
  private static final String BY_C = "def onPacket(pkt): return opt(gw -> c -> d)";

  private PolicyStageHarness stage = new PolicyStageHarness();
  private final Map<String, EmulatedSwitchTables> tables = new HashMap<>();
  private final Map<String, WantedEntry> held = new LinkedHashMap<>();
  private final Random random = new Random(1);
  private Topology topology = ExamplePrograms.campus();
  private long views;

  ProgramRolloutTest() {
    view(topology);
  }

  @Test
  void noPacketSeesTwoProgramsEvenWhenUpdatesAreCutShort() {
    view(ExamplePrograms.network(RandomPacketPrograms.LINKS));
    List<ProgramPacketHeaders> packets =
        Stream.generate(() -> RandomPacketPrograms.packet(random)).limit(4).toList();
    List<Set<String>> allowed = new ArrayList<>();
    for (int version = 0; version < 12; version++) {
      String text =
          RandomPacketPrograms.write(random, true).replaceAll("\\w+\\.handle\\(pkt\\)", "GOOD");
      PlacementGoal goal = version % 6 == 1 ? PlacementGoal.BALANCED : PlacementGoal.EARLY;
      stage.settle(new PacketProgram(0L, text, List.of(), goal));
      Map<String, EmulatedSwitchTables> alone = new HashMap<>();
      stage.last(TableTarget.class).getEntries().forEach(entry -> write(alone, entry, false));
      allowed.add(fates(alone, packets));
      Set<String> anyVersion = allowed.stream().flatMap(Set::stream).collect(Collectors.toSet());
      List<Runnable> writes = writesFor(stage.last(TableTarget.class));
      boolean cutShort = version % 3 == 1;
      for (Runnable write : writes.subList(0, cutShort ? lastEntryFlips(writes) : writes.size())) {
        write.run();
        assertThat(version == 0 || anyVersion.containsAll(fates(tables, packets))).isTrue();
      }
      if (!cutShort) {
        stage.report(Outcome.COMPLETED);
        allowed.subList(0, allowed.size() - 1).clear();
        assertThat(fates(tables, packets)).isEqualTo(allowed.get(0));
      }
    }
  }

  @Test
  void theSameProgramAgainChangesNoRule() {
    apply(BY_B);
    stage.settle(program(BY_B));
    assertThat(writesFor(stage.last(TableTarget.class))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "def onPacket(pkt): return opt(gw -> e)",
        "def onPacket(pkt):\n while True: pass",
        "def"
      })
  void aBadProgramIsRefusedAndTheRunningOneStays(String text) {
    apply(BY_B);
    stage.settle(program(text));
    assertThat(stage.last(ProgramReport.class).getOutcome()).isEqualTo(ProgramOutcome.REFUSED);
    assertThat(stage.all(TableTarget.class)).hasSize(1);
  }

  @Test
  void aProgramThatTheSchedulerRefusesGivesWayToTheRunningOne() {
    apply(BY_B);
    stage.settle(program(BY_C));
    stage.report(Outcome.FAILED);
    assertThat(stage.last(ProgramReport.class).getReason()).contains("no room");
    assertThat(writesFor(stage.last(TableTarget.class))).isEmpty();
  }

  @Test
  void aSupersededProgramIsNeverAppliedEvenIfItsUpdateEnds() {
    apply(BY_B);
    stage.settle(program(BY_C));
    stage.offer(program("def"));
    install();
    install();
    assertThat(stage.all(ProgramReport.class))
        .map(report -> report.getOutcome().name())
        .containsExactly("APPLIED", "SUPERSEDED", "REFUSED", "APPLIED");
    assertThat(way(22)).isEqualTo("gw a b d DELIVERED");
  }

  @Test
  void noPacketSeesTwoProgramsAsAnEarlierControllersIsReplaced() {
    apply("def onPacket(pkt): return opt(gw -> b -> d) if pkt.dstPort == 22 else DROP");
    loseData();
    stage.settle(program("def onPacket(pkt): return opt(gw -> c) if pkt.dstPort == 80 else DROP"));
    for (Runnable write : writesFor(stage.last(TableTarget.class))) {
      write.run();
      assertThat(way(22)).isIn("gw a b d DELIVERED", "gw DENIED");
      assertThat(way(80)).isIn("gw DENIED", "gw a c DELIVERED");
    }
  }

  @Test
  void anEarlierControllersProgramNeverGivesWayToNoProgram() {
    apply(BY_B);
    loseData();
    stage.settle(program(null));
    stage.settle(program(BY_C));
    stage.report(Outcome.FAILED);
    stage.settle(program("def"));
    stage.pass(5000);
    install();
    assertThat(stage.all(ProgramReport.class))
        .map(report -> report.getOutcome().name())
        .containsExactly("REFUSED", "STALLED", "REFUSED", "APPLIED");
    assertThat(stage.all(TableTarget.class)).noneMatch(target -> target.getEntries().isEmpty());
    apply(null);
    assertThat(held).isEmpty();
  }

  @Test
  void aProgramFollowsTheTopologyButNeverSkipsItsWaypoint() {
    apply(BY_C);
    cut("a", "c");
    assertThat(way(22)).isEqualTo("gw a b d c d DELIVERED");
    cut("c", "d");
    assertThat(way(22)).isEqualTo("gw DENIED");
    assertThat(stage.last(ProgramReport.class).getUnreachable())
        .containsExactly("opt(gw -> c -> d): no path from gw to c");
    view(ExamplePrograms.campus());
    install();
    assertThat(way(22)).isEqualTo("gw a c d DELIVERED");
  }

  @Test
  void aProgramLeavesADrainedSwitchAndReturnsWithoutLosingAPacket() {
    apply("def onPacket(pkt): return opt(gw -> d)");
    for (List<Drain> drains :
        List.of(List.of(new Drain("b", null, true, false)), List.<Drain>of())) {
      stage.settle(new NetworkView(++views, topology, drains));
      for (Runnable write : writesFor(stage.last(TableTarget.class))) {
        write.run();
        assertThat(way(22)).endsWith("d DELIVERED");
      }
      stage.report(Outcome.COMPLETED);
      assertThat(way(22)).isEqualTo(drains.isEmpty() ? "gw a b d DELIVERED" : "gw a c d DELIVERED");
    }
  }

  @Test
  void aSwitchThatIsDownKeepsItsRulesSoThatNoUpdateWaitsForIt() {
    apply(BY_B);
    List<Rule> before = entriesOn("b");
    List<Switch> switches =
        topology.getSwitches().stream()
            .map(node -> Switch.newBuilder(node).setUp(!node.getId().equals("b")).build())
            .toList();
    view(new Topology(switches, topology.getLinks()));
    apply(BY_C);
    assertThat(entriesOn("b")).isEqualTo(before);
    assertThat(way(22)).isEqualTo("gw a c d DELIVERED");
  }

  @Test
  void aRepairThatFailsIsReportedAndTriedAgain() {
    apply(BY_C);
    view(without("a", "c"));
    stage.report(Outcome.FAILED);
    assertThat(stage.last(ProgramReport.class).getOutcome()).isEqualTo(ProgramOutcome.STALLED);
    stage.pass(5000);
    assertThat(stage.all(TableTarget.class)).hasSize(3);
    install();
    assertThat(stage.last(ProgramReport.class).getOutcome()).isEqualTo(ProgramOutcome.APPLIED);
  }

  @Test
  void workThatARestartLostIsDoneAgain() {
    stage.offer(program(BY_B));
    stage.loseWork();
    stage.settle(new Resumed());
    install();
    assertThat(way(22)).isEqualTo("gw a b d DELIVERED");
  }

  @Test
  void aVerdictGoesDownstreamFirstAndIsConfirmedOnceInPlace() {
    apply(ExamplePrograms.text("firewall.policy"));
    stage.settle(verdict(22, "SENSITIVE"));
    stage.settle(verdict(80, "CLEAN"));
    assertThat(stage.last(TableTarget.class).getEntries())
        .filteredOn(entry -> entry.rule().getMatch().size() > 5)
        .map(entry -> entry.getPhase() + " " + entry.getSwitchId())
        .containsExactlyInAnyOrder("1 firewall", "2 gw");
    assertThat(stage.all(VerdictApplied.class)).isEmpty();
    install();
    assertThat(stage.all(VerdictApplied.class))
        .containsExactly(new VerdictApplied(verdict(22, "SENSITIVE")));
    assertThat(List.of(way(22), way(80)))
        .containsExactly("gw a b d DELIVERED", "gw firewall DELIVERED");
    install();
    stage.settle(verdict(22, null));
    install();
    assertThat(List.of(way(22), way(80)))
        .containsExactly("gw firewall DELIVERED", "gw a c d DELIVERED");
  }

  @Test
  void aPacketThatAMiddleboxHoldsDuringAChangeFinishesOnItsOwnVersion() {
    String firewall = ExamplePrograms.text("firewall.policy");
    apply(firewall);
    PacketHeaders atFirewall =
        send(tables, "gw", ProgramNetworkEmulator.packetOf(toPort(22))).packet();
    apply(firewall.replace("==", "!="));
    stage.settle(verdict(22, "SENSITIVE"));
    install();
    assertThat(send(tables, "firewall", atFirewall).nodes())
        .containsExactly("firewall", "a", "b", "d");
    assertThat(way(22)).isEqualTo("gw a c d DELIVERED");
    stage.pass(2000);
    install();
    assertThat(send(tables, "firewall", atFirewall).nodes()).containsExactly("firewall");
  }

  @Test
  void aMalformedVerdictIsSetAside() {
    Verdict verdict = new Verdict("firewall", new FiveTuple("10.0.1", "10.0.4.9", 6, 1, 2), "OK");
    assertThat(stage.offer(verdict).rejections())
        .containsExactly("srcIP=10.0.1 is no IPv4 address");
  }

  @Test
  void theOldestVerdictMakesRoomForTheNewest() {
    Decider decider = PolicyStage.STAGE.start();
    List<Decision.RowChange> last = List.of();
    for (int port = 0; port <= 10_000; port++) {
      last = decider.decide(new JournalEntry(port, 0, verdict(port, "OK"))).changes();
    }
    assertThat(last)
        .map(change -> ((HeldVerdict) change.value()).getVerdict())
        .containsExactly(verdict(10_000, "OK"), verdict(0, null));
  }

  @Test
  void aProgramWithoutTextRemovesEveryRule() {
    apply(BY_B);
    apply(null);
    assertThat(held).isEmpty();
  }

  private static PacketProgram program(String text) {
    return new PacketProgram(0L, text, List.of(), PlacementGoal.EARLY);
  }

  private static Verdict verdict(int port, String word) {
    return new Verdict("firewall", toPort(port).flow(), word);
  }

  private void apply(String text) {
    stage.settle(program(text));
    install();
  }

  /** A new policy stage starts, and hears from the scheduler what the switches hold. */
  private void loseData() {
    stage = new PolicyStageHarness();
    view(topology);
    tables.forEach((id, found) -> stage.settle(new TableSnapshot(id, found.snapshot(), 0L, 0L)));
  }

  private void install() {
    writesFor(stage.last(TableTarget.class)).forEach(Runnable::run);
    stage.report(Outcome.COMPLETED);
  }

  private void view(Topology newer) {
    topology = newer;
    stage.settle(new NetworkView(++views, newer, List.of()));
  }

  private Topology without(String one, String other) {
    List<Link> links = new ArrayList<>(topology.getLinks());
    links.removeIf(link -> Set.of(link.getFrom(), link.getTo()).equals(Set.of(one, other)));
    return new Topology(topology.getSwitches(), links);
  }

  private void cut(String one, String other) {
    view(without(one, other));
    install();
  }

  private List<Rule> entriesOn(String switchId) {
    return held.values().stream()
        .filter(entry -> entry.getSwitchId().equals(switchId))
        .map(WantedEntry::rule)
        .toList();
  }

  /** Stops among the entry rules, so that some switches are on the new version and some are not. */
  private int lastEntryFlips(List<Runnable> writes) {
    long inserts =
        stage.last(TableTarget.class).getEntries().stream()
            .filter(entry -> !held.containsValue(entry))
            .count();
    return (int) Math.max(0, Math.min(writes.size(), inserts - 2));
  }

  /** The writes in some order that the target allows: by rising phase, then deletes by falling. */
  private List<Runnable> writesFor(TableTarget target) {
    Map<String, WantedEntry> unwanted = new LinkedHashMap<>(held);
    List<WantedEntry> inserts = new ArrayList<>(target.getEntries());
    inserts.removeIf(entry -> entry.equals(unwanted.remove(keyOf(entry))));
    Collections.shuffle(inserts, random);
    Comparator<WantedEntry> byPhase = Comparator.comparingInt(WantedEntry::getPhase);
    List<Runnable> writes = new ArrayList<>();
    inserts.stream().sorted(byPhase).forEach(entry -> writes.add(() -> change(entry, false)));
    unwanted.values().stream()
        .sorted(byPhase.reversed())
        .forEach(entry -> writes.add(() -> change(entry, true)));
    return writes;
  }

  private void change(WantedEntry entry, boolean delete) {
    held.compute(keyOf(entry), (key, old) -> delete ? null : entry);
    write(tables, entry, delete);
  }

  private static String keyOf(WantedEntry entry) {
    return entry.getSwitchId() + " " + TableEntries.identity(entry.entry());
  }

  private static void write(
      Map<String, EmulatedSwitchTables> switches, WantedEntry entry, boolean delete) {
    EmulatedSwitchTables target =
        switches.computeIfAbsent(entry.getSwitchId(), id -> new EmulatedSwitchTables());
    assertThat(target.apply(new Write(delete, entry.entry())))
        .isInstanceOf(EmulatedSwitchTables.Applied.class);
  }

  private TracedPath send(
      Map<String, EmulatedSwitchTables> switches, String at, PacketHeaders packet) {
    return new PacketTracer(
            new Network(topology),
            id -> switches.computeIfAbsent(id, none -> new EmulatedSwitchTables()))
        .send(at, packet)
        .get(0);
  }

  private String way(int port) {
    TracedPath journey = send(tables, "gw", ProgramNetworkEmulator.packetOf(toPort(port)));
    return String.join(" ", journey.nodes()) + " " + journey.fate();
  }

  private Set<String> fates(
      Map<String, EmulatedSwitchTables> switches, List<ProgramPacketHeaders> packets) {
    Set<String> fates = new HashSet<>();
    for (Switch node : topology.getSwitches()) {
      for (ProgramPacketHeaders packet : packets) {
        TracedPath journey = send(switches, node.getId(), ProgramNetworkEmulator.packetOf(packet));
        fates.add(packet + " " + journey.nodes() + journey.fate());
      }
    }
    return fates;
  }
}
