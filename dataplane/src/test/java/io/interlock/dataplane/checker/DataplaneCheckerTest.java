package io.interlock.dataplane.checker;

import static io.interlock.dataplane.DataplaneTestNetwork.EDGE;
import static io.interlock.dataplane.DataplaneTestNetwork.act;
import static io.interlock.dataplane.DataplaneTestNetwork.bucket;
import static io.interlock.dataplane.DataplaneTestNetwork.delete;
import static io.interlock.dataplane.DataplaneTestNetwork.diamond;
import static io.interlock.dataplane.DataplaneTestNetwork.fallback;
import static io.interlock.dataplane.DataplaneTestNetwork.group;
import static io.interlock.dataplane.DataplaneTestNetwork.ingress;
import static io.interlock.dataplane.DataplaneTestNetwork.lastHop;
import static io.interlock.dataplane.DataplaneTestNetwork.output;
import static io.interlock.dataplane.DataplaneTestNetwork.put;
import static io.interlock.dataplane.DataplaneTestNetwork.rule;
import static io.interlock.dataplane.DataplaneTestNetwork.transit;
import static io.interlock.dataplane.DataplaneTestNetwork.with;
import static io.interlock.records.ViolationKind.BLACK_HOLE;
import static io.interlock.records.ViolationKind.CONGESTION;
import static io.interlock.records.ViolationKind.LOOP;
import static io.interlock.records.ViolationKind.TABLE_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AccessEntry;
import io.interlock.records.AccessTarget;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Conditions;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Group;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.LinkLoad;
import io.interlock.records.Meter;
import io.interlock.records.NetworkView;
import io.interlock.records.OfferedFlow;
import io.interlock.records.OperationKey;
import io.interlock.records.Outcome;
import io.interlock.records.OutsideHarm;
import io.interlock.records.PathRate;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.TablesCompared;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.Violation;
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Codec;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Two flows go to D: one from A, which starts on A-B-D, and one from C, which starts on C-D. Every
 * entry also goes to a checker freshly restored from the rows, which must decide the same.
 */
class DataplaneCheckerTest {
  private static final Group A_VIA_B = group(1, bucket(1, 1, "B"));
  private static final Group A_VIA_C = group(1, bucket(1, 2, "C"));
  private static final Group C_DIRECT = group(1, bucket(1, 2, "D"));
  private static final Group C_VIA_B = group(1, bucket(1, 1, "B"));

  private final Decider checker = DataplaneCheckerStage.STAGE.start();
  private final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  private final List<Violation> violations = new ArrayList<>();
  private final List<OutsideHarm> harm = new ArrayList<>();
  private NetworkView view = diamond(1);
  private long conditions;
  private List<Long> inFlight = List.of();

  @BeforeEach
  void installTunnels() {
    plan(flow("ABD", 6), flow("CD", 6));
    write("D", put(lastHop(1)), put(lastHop(2)));
    write("B", put(transit(1, output("D"))));
    write("C", put(transit(2, output("D"))));
    write("A", put(A_VIA_B), put(ingress("D", act(ActionKind.GROUP, 1))));
    write("C", put(C_DIRECT), put(ingress("D", act(ActionKind.GROUP, 1))));
    assertThat(violations).isEmpty();
  }

  @Test
  void letsOnlyAProgramHandAFlowToAMiddlebox() {
    write("B", put(transit(9, act(ActionKind.OUTPUT, EDGE))));
    write(
        "A",
        put(rule(TableLayout.PROGRAM, 1, List.of(), act(ActionKind.PUSH_TAG, 9), output("B"))));
    assertThat(violations).isEmpty();

    write("C", put(group(1, bucket(1, 9, "B"))));
    assertThat(violations).extracting(Violation::getKind).containsExactly(BLACK_HOLE);
  }

  @Test
  void catchesAOneShotSwap() {
    plan(flow("ACD", 6), flow("CBD", 6));
    write("A", put(A_VIA_C));
    write("C", put(C_VIA_B));

    assertThat(violations)
        .extracting(Violation::getDetail)
        .containsExactly("link C-D carries 12.000 Mbit/s, above 10.000");
    assertThat(inspect().getViolations().getCongestion()).isEqualTo(1);
  }

  @Test
  void acceptsASwapInStepsAndReadsTheRoutingBack() {
    plan(flow("ACD", 6), flow("CBD", 6));
    write("A", put(group(1, bucket(1, 1, "B"), bucket(2, 2, "C"))));
    write("C", put(C_VIA_B));
    write("A", put(A_VIA_C));

    assertThat(violations).isEmpty();
    assertThat(inspect().getFlows().get(1).getPaths()).containsExactly(path("CBD", 6));
  }

  @Test
  void aMetersDropIsNotLossAndMakesRoom() {
    write("A", put(new Meter(1, 4.0)));
    write("A", put(ingress("D", act(ActionKind.METER, 1), act(ActionKind.GROUP, 1))), put(A_VIA_C));
    assertThat(violations).isEmpty();
    assertThat(inspect().getFlows().get(0).getPaths()).containsExactly(path("ACD", 4));

    write("A", put(new Meter(1, 4.1)));
    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void catchesEveryWayOfLosingAFlow() {
    List<Write> faults =
        List.of(
            delete(transit(1)),
            put(transit(1)),
            put(transit(1, act(ActionKind.OUTPUT, 99))),
            put(lastHop(1)));
    faults.forEach(fault -> write("B", fault, put(transit(1, output("D")))));
    write("D", put(transit(1, act(ActionKind.OUTPUT, EDGE))));
    write("C", delete(C_DIRECT));

    assertThat(kinds()).hasSize(6).containsOnly(BLACK_HOLE);
    assertThat(violations.get(4).getDetail()).isEqualTo("flow A leaves still tagged on A-B-D");
  }

  @Test
  void aFlowWithNoTargetMayBeRemoved() {
    plan(new OfferedFlow("A", "A", "D", 6.0, List.of(), List.of()));
    write("A", delete(A_VIA_B));

    assertThat(violations).isEmpty();
  }

  @Test
  void judgesTheLoadOfTheFallbackAndItsLoops() {
    installFallbackByWayOfC();
    write("A", delete(ingress("D")));

    assertThat(details()).containsExactly("link C-D carries 12.000 Mbit/s, above 10.000");

    write("C", put(fallback("D", output("B"))));

    assertThat(kinds()).startsWith(CONGESTION, LOOP);
  }

  @Test
  void catchesTheLossOfAPairThatIsNotListed() {
    installFallbackByWayOfC();
    write("C", delete(fallback("D", output("D"))));

    assertThat(details()).containsExactly("packets for D are lost on the fallback on C");
  }

  @Test
  void aFallbackThatIsTurnedOffMayBeRemoved() {
    installFallbackByWayOfC();
    feed(new ReservedCapacity(List.of(), List.of(), false, List.of(), true));
    write("C", delete(fallback("D", output("D"))));

    assertThat(violations).isEmpty();
  }

  private void installFallbackByWayOfC() {
    write("D", put(fallback("D", act(ActionKind.OUTPUT, EDGE))));
    write("C", put(fallback("D", output("D"))));
    write("B", put(fallback("D", output("C"))));
    write("A", put(fallback("D", output("C"))));
    assertThat(violations).isEmpty();
  }

  @Test
  void catchesARuleForAnOuterPrefixThatTakesAnInnerOnesPackets() {
    view = with(view, "D", node -> node.setPrefixes(List.of("10.0.0.0/8")));
    plan();
    List<FieldMatch> outer = List.of(FieldMatches.prefix(Field.IPV4_DST, "10.0.0.0/8"));
    write("A", put(rule(TableLayout.INGRESS, 2, outer, act(ActionKind.GROUP, 1))));

    assertThat(details()).singleElement().asString().contains("leave at the wrong site on A-B-D");
  }

  @Test
  void aFlapRaisesNoLimit() {
    write("A", put(group(1, bucket(1, 1, "B"), bucket(1, 2, "C"))));
    for (int flap = 1; flap <= 3; flap++) {
      feed(diamond(2 * flap, "AB"));
      feed(diamond(2 * flap + 1));
    }
    assertThat(harm).first().asString().contains("link A-B went down: link C-D carries 12.000");

    write("A", put(A_VIA_C));

    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void takesFlowsAndTargetsFromThePlanner() {
    List<FlowRoute> planned =
        List.of(
            new FlowRoute("A", "A", "D", 6.0, List.of(path("ABD", 6)), 1.0, null),
            new FlowRoute("C", "C", "D", 6.0, List.of(path("CD", 6)), 1.0, null));
    feed(new RoutingTarget(conditions + 1, 1L, 0L, 1L, "", planned, List.of(), List.of()));
    // The scheduler has lost one flow, and claims another target for the other.
    plan(flow("ACD", 12));
    write("A", put(A_VIA_C));
    write("C", delete(C_DIRECT));

    assertThat(kinds()).containsExactly(CONGESTION, BLACK_HOLE);
  }

  @Test
  void countsAReservationThatTheSchedulerDoesNotMention() {
    feed(new PolicyExpectation("program", 1L, 1L, List.of(new LinkLoad("A", "C", 5.0)), List.of()));
    feed(completed("program", 1));
    plan(flow("ABD", 6));
    write("A", put(A_VIA_C));

    assertThat(details()).containsExactly("link A-C carries 11.000 Mbit/s, above 10.000");
  }

  @Test
  void catchesRoomThatIsTakenWhereThereIsNone() {
    List<LinkLoad> taken = List.of(new LinkLoad("A", "B", 5.0));
    feed(new ReservedCapacity(taken, taken, true, List.of(), true));

    assertThat(details()).containsExactly("link A-B carries 11.000 Mbit/s, above 10.000");
  }

  @Test
  void reportsAProgramThatSteersMoreThanItReserves() {
    feed(new PolicyExpectation("program", 1L, 1L, List.of(), List.of()));
    write(
        "A",
        put(rule(TableLayout.PROGRAM, 1, List.of(), act(ActionKind.PUSH_TAG, 2), output("C"))));
    feed(completed("program", 1));

    assertThat(harm)
        .singleElement()
        .asString()
        .contains("a policy steers more than it reserves: link C-D carries 12.000");
  }

  @Test
  void catchesAProgramsPacketThatIsStranded() {
    feed(
        new PolicyExpectation(
            "program",
            1L,
            1L,
            List.of(),
            List.of(new PolicyProbe("route", "A", List.of(), List.of()))));
    write(
        "A",
        put(rule(TableLayout.PROGRAM, 1, List.of(), act(ActionKind.PUSH_TAG, 9), output("B"))));

    assertThat(details()).containsExactly("route is lost on A-B");
  }

  @Test
  void catchesAStreamThatIsLostOrDoubled() {
    Action deliver = act(ActionKind.OUTPUT, EDGE);
    feed(
        new PolicyExpectation(
            "subscriptions",
            1L,
            1L,
            List.of(),
            List.of(new PolicyProbe("stream", "A", List.of(), List.of("B")))));
    write("B", put(rule(TableLayout.SUBSCRIPTIONS, 1, List.of(), deliver)));
    write("A", put(rule(TableLayout.SUBSCRIPTIONS, 1, List.of(), output("B"))));
    assertThat(violations).isEmpty();

    write("A", put(rule(TableLayout.SUBSCRIPTIONS, 1, List.of(), output("B"), output("B"))));
    write("B", delete(rule(TableLayout.SUBSCRIPTIONS, 1, List.of())));

    assertThat(details()).containsExactly("stream reaches B twice", "stream no longer reaches B");
  }

  @Test
  void catchesAVerdictOfNeitherAccessList() {
    List<FieldMatch> ssh = List.of(FieldMatches.exact(Field.DST_PORT, 22));
    write("A", put(rule(TableLayout.ACCESS, 5, ssh)));
    feed(new AccessTarget("A", 1L, "", List.of(new AccessEntry(List.of(), List.of())), false));
    write(
        "A", put(rule(TableLayout.ACCESS, 4, List.of())), delete(rule(TableLayout.ACCESS, 5, ssh)));
    assertThat(violations).isEmpty();

    write("A", put(rule(TableLayout.ACCESS, 6, ssh, act(ActionKind.GOTO_TABLE, 2))));

    assertThat(kinds()).containsExactly(ViolationKind.MIXED_VERSIONS);
  }

  @Test
  void aRebootExcusesOnlyTheOperationsSentBeforeTheSchedulerKnew() {
    plan(flow("ACD", 2));
    feed(new TableSnapshot("C", new Tables(List.of(), List.of(), List.of()), 4L, 0L));
    feed(new TablesCompared("C", 4L, 0L, List.of(new OperationKey("A", 1L))));
    write("A", put(A_VIA_C), put(A_VIA_B));

    assertThat(violations).isEmpty();
    assertThat(harm).last().asString().contains("switch C restarted: flow A finds no rule on A-C");

    feed(new TableChange("A", 2L, conditions, put(A_VIA_C)));

    assertThat(kinds()).containsExactly(BLACK_HOLE);
  }

  @Test
  void catchesAFallbackLoopThatNoFlowIsOnYet() {
    write("B", put(fallback("A", output("C"))));
    write("C", put(fallback("A", output("B"))));

    assertThat(kinds()).containsExactly(LOOP);
  }

  @Test
  void aWriteIsBlamedForLossHoweverOldItsPlan() {
    long old = conditions;
    for (int newer = 0; newer < 5; newer++) {
      plan(flow("ABD", 1));
    }

    feed(new TableChange("A", 1L, old, delete(A_VIA_B)));

    assertThat(kinds()).containsExactly(BLACK_HOLE);
    assertThat(harm).isEmpty();
  }

  @Test
  void catchesAVersionThatIsEditedWhileItCarriesTraffic() {
    plan(flow("ABCD", 2));
    write("C", put(transit(1, output("D"))));
    write("B", put(group(5, bucket(1, 1, "D"))), put(group(5)));
    assertThat(violations).isEmpty();

    write("B", put(transit(1, output("C"))));
    assertThat(kinds()).containsExactly(ViolationKind.MIXED_VERSIONS);
  }

  @Test
  void catchesATablePastItsCapacity() {
    feed(with(view, "B", node -> node.setRuleCapacity(1)));
    write("B", put(transit(1, output("D"))), put(transit(7, output("D"))));

    assertThat(kinds()).containsExactly(TABLE_OVERFLOW);
  }

  @Test
  void aSurgeComesFromOutsideAndMayNotBeMadeWorse() {
    plan(flow("ABD", 15), flow("CD", 1));
    assertThat(harm).singleElement().asString().contains("demand surged");

    write("C", put(C_VIA_B));
    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void aWritePlannedBeforeAFailureIsNotBlamedButOnePlannedAfterIs() {
    plan(flow("ACD", 2), flow("CD", 2));
    feed(diamond(2, "CD"));
    write("A", put(A_VIA_C), put(A_VIA_B));
    assertThat(violations).isEmpty();
    assertThat(harm).hasSize(2);

    view = diamond(2, "CD");
    plan(flow("ABD", 2));
    write("A", put(A_VIA_C));
    assertThat(kinds()).containsExactly(BLACK_HOLE);
  }

  @Test
  void aLinkStartsWithTheLoadThatAFailureUnknownToThePlannerKeepsFromIt() {
    plan(flow("ACD", 2), flow("CD", 2));
    write("A", put(A_VIA_C));
    feed(diamond(2, "AC"));
    plan(flow("ABD", 6), flow("CD", 6));
    rejoinCdByWayOfB();
  }

  @Test
  void aLinkInheritsTheLoadThatAFailureUnknownToThePlannerKeepsFromIt() {
    plan(flow("ACD", 2), flow("CD", 2));
    long old = conditions;
    inFlight = List.of(old);
    plan(flow("ABD", 6), flow("CD", 6));
    feed(diamond(2, "AC"));
    feed(new TableChange("A", 1L, old, put(A_VIA_C)));
    rejoinCdByWayOfB();
  }

  /** To a planner that believes in A-C, this leaves the 12 Mbit/s on C-D as they were. */
  private void rejoinCdByWayOfB() {
    write("B", put(transit(2, output("C"))));
    write("A", put(group(1, bucket(1, 2, "B"))));
    assertThat(violations).isEmpty();
    assertThat(inspect().getFlows().get(0).getPaths()).containsExactly(path("ABCD", 6));

    write("A", put(A_VIA_B));
    write("C", put(C_VIA_B));
    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void aLateWriteIsJudgedByItsOwnDemands() {
    plan(flow("ACD", 2), flow("CD", 2));
    long old = conditions;
    inFlight = List.of(old);
    plan(flow("ABD", 9), flow("CD", 9));
    feed(new TableChange("A", 1L, old, put(A_VIA_C)));
    write("A", put(A_VIA_B));

    assertThat(violations).isEmpty();
  }

  @Test
  void aRebootComesFromOutside() {
    var held = new Tables(List.of(transit(1, output("D"))), List.of(), List.of());
    feed(new TableSnapshot("B", held, 0L, 0L));
    assertThat(harm).isEmpty();

    feed(new TableSnapshot("B", new Tables(List.of(), List.of(), List.of()), 0L, 0L));
    assertThat(harm).singleElement().asString().contains("switch B restarted");
    assertThat(inspect().getFlows().get(0).getPaths()).isEmpty();
    assertThat(violations).isEmpty();
  }

  @Test
  void keepsBoundedRowsThroughRandomEvents() {
    Random random = new Random(7);
    for (int step = 0; step < 600; step++) {
      long planned = conditions - random.nextInt(5);
      Group split = group(1, bucket(random.nextInt(4), 1, "B"), bucket(random.nextInt(4), 2, "C"));
      Write hop = new Write(random.nextBoolean(), transit(1, output("D")));
      switch (random.nextInt(6)) {
        case 0 -> plan(flow("ABD", random.nextDouble() * 14), flow("CD", random.nextInt(9)));
        case 1 -> feed(diamond(step + 2, List.of("AB", "CD", "").get(random.nextInt(3))));
        case 2 -> feed(new TableChange("B", 1L, planned, hop));
        default -> feed(new TableChange("A", 1L, planned, put(split)));
      }
      inspect();
    }
    assertThat(rows.size()).isLessThan(30);
    assertThat(kinds()).contains(BLACK_HOLE, CONGESTION);
  }

  private static PathRate path(String nodes, double rateMbps) {
    return new PathRate(nodes.chars().mapToObj(Character::toString).toList(), rateMbps);
  }

  private static OfferedFlow flow(String target, double demandMbps) {
    String src = target.substring(0, 1);
    return new OfferedFlow(src, src, "D", demandMbps, List.of(), List.of(path(target, demandMbps)));
  }

  private void plan(OfferedFlow... flows) {
    feed(new Conditions(++conditions, view, List.of(flows), conditions, inFlight));
  }

  private void write(String switchId, Write... writes) {
    for (Write write : writes) {
      feed(new TableChange(switchId, 1L, conditions, write));
    }
  }

  private List<String> details() {
    return violations.stream().map(Violation::getDetail).toList();
  }

  private static UpdateReport completed(String owner, long target) {
    UpdateTotals totals = new UpdateTotals(0L, 0L, 0L, 0L, 0L);
    return new UpdateReport(
        1L,
        owner,
        target,
        0L,
        0L,
        0L,
        "",
        Outcome.COMPLETED,
        null,
        0L,
        0L,
        0L,
        0,
        0,
        List.of(),
        0.0,
        0.0,
        totals,
        List.of());
  }

  private List<ViolationKind> kinds() {
    return violations.stream().map(Violation::getKind).toList();
  }

  private Inspection inspect() {
    return feed(new InspectionRequest(1L)).outputs(Inspection.class).get(0);
  }

  private Decision feed(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(0, 0, event);
    Decision again =
        DataplaneCheckerStage.STAGE.restorer().apply(new TreeMap<>(rows)).decide(entry);
    Decision decision = checker.decide(entry);
    assertThat(again.outputs()).isEqualTo(decision.outputs());
    assertThat(again.changes()).isEqualTo(decision.changes());
    assertThat(decision.rejections()).isEmpty();
    for (Decision.RowChange change : decision.changes()) {
      SpecificRecord value = change.value();
      rows.compute(
          change.key(), (key, old) -> value == null ? null : Codec.decode(Codec.encode(value)));
    }
    violations.addAll(decision.outputs(Violation.class));
    harm.addAll(decision.outputs(OutsideHarm.class));
    return decision;
  }
}
