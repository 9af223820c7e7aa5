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
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Group;
import io.interlock.records.LinkLoad;
import io.interlock.records.Meter;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableChange;
import io.interlock.records.Violation;
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DataplaneCheckerTest extends CheckedDiamond {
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
    feed(new ReservedCapacity(List.of(), List.of(), false, List.of(), ForwardingKind.TUNNEL));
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
    for (long flap = 1; flap <= 3; flap++) {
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
    feed(new ReservedCapacity(taken, taken, true, List.of(), ForwardingKind.TUNNEL));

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
  void catchesAFallbackLoopThatNoFlowIsOnYet() {
    write("B", put(fallback("A", output("C"))));
    write("C", put(fallback("A", output("B"))));

    assertThat(kinds()).containsExactly(LOOP);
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
}
