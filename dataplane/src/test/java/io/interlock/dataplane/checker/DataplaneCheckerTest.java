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

import io.interlock.records.ActionKind;
import io.interlock.records.Conditions;
import io.interlock.records.Group;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Meter;
import io.interlock.records.NetworkView;
import io.interlock.records.OfferedFlow;
import io.interlock.records.OutsideHarm;
import io.interlock.records.PathRate;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.Violation;
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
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
  void fallbackTrafficMayCongestButNotLoop() {
    write("D", put(fallback("D", act(ActionKind.OUTPUT, EDGE))));
    write("C", put(fallback("D", output("D"))));
    write("B", put(fallback("D", output("C"))));
    write("A", put(fallback("D", output("C"))), delete(ingress("D")));
    assertThat(violations).isEmpty();

    write("C", put(fallback("D", output("B"))));
    assertThat(kinds()).containsExactly(LOOP);
  }

  @Test
  void catchesAFallbackLoopThatNoFlowIsOnYet() {
    write("B", put(fallback("A", output("C"))));
    write("C", put(fallback("A", output("B"))));

    assertThat(kinds()).containsExactly(LOOP);
  }

  @Test
  void aWriteWhoseConditionsAreGoneIsNotBlamedForLoss() {
    long old = conditions;
    for (int newer = 0; newer < DataplaneChecker.KEPT_CONDITIONS; newer++) {
      plan(flow("ABD", 1));
    }
    feed(new TableChange("A", 1L, old, delete(A_VIA_B)));

    assertThat(violations).isEmpty();
    assertThat(harm).hasSize(1);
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
    assertThat(rows.size()).isLessThan(12 + DataplaneChecker.KEPT_CONDITIONS * 6);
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
    feed(new Conditions(++conditions, view, List.of(flows), 0L, List.of()));
  }

  private void write(String switchId, Write... writes) {
    for (Write write : writes) {
      feed(new TableChange(switchId, 1L, conditions, write));
    }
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
