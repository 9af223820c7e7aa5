package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static io.interlock.update.simulation.NetworkShorthand.offering;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.ReadTables;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Rule;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Tables;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class TableReconciliationTest {
  private final SchedulerHarness harness =
      SchedulerHarness.started(network("AB BD AC CD"), UpdateSettings.newBuilder());

  @Test
  void touchesNothingWhenRestartedAgainstSwitchesThatAreRight() {
    harness.apply(offering(9, flow("f", "ABD=3 ACD=1.23456")));
    harness.switches.get("A").tamper(new Write(false, new Meter(1, 4.235)));

    List<Operation> sent =
        harness.operationsAfter(
            () -> {
              harness.restart();
              harness.start(UpdateSettings.newBuilder().build());
            },
            70_000);

    assertThat(sent).isEmpty();
    assertThat(harness.sent(ReadTables.class)).hasSize(4);
    assertThat(harness.sent(UpdateReport.class)).hasSize(1);
  }

  @Test
  void completesAnUpdateThatARestartInterruptsAtAnyMoment() {
    for (int stopMs = 0; stopMs < 100; stopMs += 3) {
      String path = stopMs % 2 == 0 ? "ABD" : "ACD";
      harness.route(List.of(offering(9, flow("f", path + "=" + (4 + stopMs % 2)))));
      harness.clock.runFor(stopMs);
      harness.restart();
      harness.clock.runFor(3000);
      harness.switches.values().forEach(UnreliableSwitch::connect);
      harness.clock.runFor(500);

      assertThat(inWords(harness.carriedRoutes()))
          .containsExactly("f " + path + "=" + (4 + stopMs % 2) + ".000");
    }
    assertThat(harness.sent(UpdateReport.class))
        .hasSize(34)
        .allMatch(report -> report.getOutcome() == Outcome.COMPLETED);
  }

  @Test
  void keepsANewTunnelWhenItsSwitchReconnectsBeforeTheIngressChanges() {
    harness.apply(flow("f", "ABD=4"));
    harness.switches.get("A").mute(true);
    harness.route(List.of(flow("f", "ACD=4")));
    harness.clock.runFor(100);

    assertThat(harness.operationsAfter(harness.switches.get("C")::connect, 100)).isEmpty();

    harness.switches.get("A").mute(false);
    harness.clock.runFor(500);
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ACD=4.000");
  }

  @Test
  void aTargetThatIsSentAgainGetsNoSecondReport() {
    RoutingTarget target =
        new RoutingTarget(
            1L, 1L, 0L, 1L, "test", List.of(flow("f", "ABD=4")), List.of(), List.of());
    harness.tellChecker(target);
    for (int copy = 0; copy < 2; copy++) {
      harness.tellScheduler(target);
      harness.clock.runFor(1000);
    }

    assertThat(harness.sent(UpdateReport.class))
        .extracting(UpdateReport::getTarget)
        .containsExactly(1L);
  }

  @Test
  void aSchedulerThatIsBehindGivesAMuteSwitchMoreTimeButNotForEver() {
    harness.switches.get("B").mute(true);
    harness.route(List.of(flow("f", "ABD=4")));
    int reports = harness.sent(UpdateReport.class).size();

    for (int second = 1; second <= 90; second++) {
      harness.clock.runFor(1000);
      harness.tellScheduler(new Tick(harness.clock.nowMs() - 1000));
      if (second == 30) {
        assertThat(harness.sent(UpdateReport.class)).hasSize(reports);
      }
    }

    assertThat(harness.lastReport().getReason())
        .contains("flow f could not move: switch B does not answer");
  }

  @Test
  void readsASwitchWhoseAnswerWasLostAndSendsNothingTwice() {
    harness.switches.get("B").answerDelaysMs = () -> new long[0];
    harness.clock.after(100, () -> harness.switches.get("B").answerDelaysMs = () -> new long[] {0});

    List<Operation> sent =
        harness.operationsAfter(() -> harness.route(List.of(flow("f", "ABD=4"))), 6000);

    assertThat(sent).extracting(Operation::getSwitchId).containsExactlyInAnyOrder("A", "B", "D");
    assertThat(sent.get(2).getPurpose().getReleasedBy()).isEqualTo("the tables of B");
    assertThat(harness.lastReport().getOutcome()).isEqualTo(Outcome.COMPLETED);
  }

  @Test
  void mendsOnlyWhatIsDifferentMissingOrExtraAtThePeriodicRead() {
    harness.apply(flow("f", "ABD=3 ACD=1"));
    UnreliableSwitch b = harness.switches.get("B");
    UnreliableSwitch c = harness.switches.get("C");
    Tables rightB = b.tables.snapshot();
    Tables rightC = c.tables.snapshot();
    b.tamper(new Write(false, Rule.newBuilder(transitRule(b)).setActions(List.of()).build()));
    c.tamper(new Write(true, transitRule(c)));
    c.tamper(new Write(false, new Group(77, List.of())));
    List<Action> toGroup = List.of(new Action(ActionKind.GROUP, 77L, null));
    c.tamper(
        new Write(
            false,
            new Rule(
                TableLayout.TRANSIT, 9, List.of(FieldMatches.exact(Field.TAG, 500)), toGroup, 0)));

    List<Operation> sent = harness.operationsAfter(() -> {}, 61_000);

    assertThat(sent).hasSize(4).allMatch(operation -> operation.getPurpose().getUpdate() == 0);
    assertThat(b.tables.snapshot()).isEqualTo(rightB);
    assertThat(c.tables.snapshot()).isEqualTo(rightC);
  }

  @Test
  void restoresARebootedSwitch() {
    harness.apply(offering(9, flow("f", "ABD=3 ACD=1")), flow("g", "BAC=2"));
    Tables right = harness.switches.get("A").tables.snapshot();

    List<Operation> sent = harness.operationsAfter(harness.switches.get("A")::reboot, 1000);

    assertThat(sent).allMatch(operation -> operation.getSwitchId().equals("A"));
    assertThat(harness.switches.get("A").tables.snapshot()).isEqualTo(right);
  }

  @ParameterizedTest
  @EnumSource(names = {"DIONYSUS", "DSRSU", "SWAN"})
  void mendsATunnelOnlyOnceItsLinksHaveRoomForTheTrafficThatItLoses(SchedulerKind scheduler) {
    harness.tellScheduler(UpdateSettings.newBuilder().setScheduler(scheduler).build());
    harness.apply(flow("f", "CABD=5"), flow("g", "BD=1"));
    harness.switches.get("B").writeMs = () -> 50;

    // The surge of g fits on B-D only while the reboot keeps f from it.
    harness.switches.get("A").refuses = write -> true;
    harness.switches.get("A").reboot();
    harness.clock.runFor(1000);
    harness.switches.get("A").refuses = write -> false;
    UpdateReport report = harness.apply(flow("f", "CABD=5"), flow("g", "BD=4 BACD=4"));

    assertThat(report.getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(inWords(harness.carriedRoutes()))
        .containsExactly("f CABD=5.000", "g BACD=4.000 BD=4.000");
  }

  @Test
  void doesNotCountTrafficTowardALinksStartWhileItsTunnelIsStillBeingMended() {
    SchedulerHarness wider =
        SchedulerHarness.started(network("AB BD AC CD BE ED"), UpdateSettings.newBuilder());
    wider.apply(flow("f", "CABD=5"), flow("g", "BD=1"), flow("h", "BED=1"));
    wider.switches.get("A").writeMs = () -> 300;
    wider.switches.get("A").reboot();
    wider.clock.runFor(100);

    // B-D starts at 8 Mbit/s, not 13, so h may not join g there once f has left.
    wider.route(List.of(flow("f", "CD=5"), flow("g", "BED=8"), flow("h", "BD=4")));
    wider.clock.runFor(4000);

    assertThat(wider.lastReport().getTarget()).isEqualTo(2);
    assertThat(wider.lastReport().getOutcome()).isEqualTo(Outcome.COMPLETED);
    assertThat(inWords(wider.carriedRoutes()))
        .containsExactly("f CD=5.000", "g BED=8.000", "h BD=4.000");
  }

  @ParameterizedTest(name = "the mend takes {0} ms")
  @ValueSource(longs = {300, 30_000})
  void leavesNoPacketsToAWiderFlowWhileThatFlowsTunnelIsStillBeingMended(long mendMs) {
    SchedulerHarness bare =
        SchedulerHarness.started(
            network("AB BD AC CD"), UpdateSettings.newBuilder().setFallback(false));
    bare.apply(flow("wide", "ABD=6"), flow("narrow", "ACD=6"));
    bare.switches.get("B").writeMs = () -> mendMs;
    bare.switches.get("B").reboot();
    bare.clock.runFor(100);

    // The repair was admitted for 6 Mbit/s. Removing the narrow flow's rule would make that 12.
    bare.route(List.of(flow("wide", "ABD=6")));
    bare.clock.runFor(mendMs + 2000);

    assertThat(inWords(bare.carriedRoutes())).containsExactly("wide ABD=6.000");
    assertThat(bare.switches.get("A").tables.ruleCount(TableLayout.INGRESS)).isOne();
  }

  @Test
  void givesUpOnASwitchThatKeepsRefusingAndTriesAgainAtItsNextRead() {
    harness.apply(flow("f", "ABD=4"));
    harness.switches.get("C").refuses = write -> true;

    assertThat(harness.apply(flow("f", "ACD=4")).getReason())
        .contains("flow f could not move: switch C keeps refusing: not today");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABD=4.000");

    harness.switches.get("C").refuses = write -> false;
    harness.clock.runFor(61_000);
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ACD=4.000");
  }

  @Test
  void waitsForTheViewThatATargetNames() {
    RoutingTarget early =
        new RoutingTarget(
            1L, 1L, 0L, 2L, "test", List.of(flow("f", "ACD=4")), List.of(), List.of());

    assertThat(harness.operationsAfter(() -> harness.tellScheduler(early), 1000)).isEmpty();

    harness.tellScheduler(harness.setLink("A", "B", false));
    harness.clock.runFor(1000);
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ACD=4.000");
  }

  @Test
  void failsATargetWhoseViewNeverArrivesAndMendsTheOneBefore() {
    harness.apply(flow("f", "ABD=4"));
    harness.tellScheduler(
        new RoutingTarget(
            2L, 2L, 0L, 9L, "test", List.of(flow("f", "ACD=4")), List.of(), List.of()));
    harness.switches.get("B").reboot();

    harness.clock.runFor(16_000);

    assertThat(harness.lastReport().getOutcome()).isEqualTo(Outcome.FAILED);
    assertThat(harness.lastReport().getReason())
        .contains("it was made for view 9 of the network, which has not arrived");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABD=4.000");
  }

  @Test
  void followsAnOutdatedTargetOnlyWhereItStillWorks() {
    harness.apply(flow("f", "ABD=4"), flow("g", "CAB=1"));
    harness.tellScheduler(harness.setLink("C", "D", false));

    harness.tellScheduler(
        new RoutingTarget(
            2L,
            2L,
            0L,
            1L,
            "test",
            List.of(flow("f", "ACD=4"), flow("h", "BA=1")),
            List.of(),
            List.of()));
    harness.clock.runFor(1000);

    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABD=4.000", "h BA=1.000");
    assertThat(harness.lastReport().getReason())
        .contains("flow f could not move: link C>D is down");
  }

  @Test
  void setsAsideSettingsThatAreOutOfRange() {
    harness.tellScheduler(UpdateSettings.newBuilder().setTimeoutMs(0).build());

    assertThat(harness.rejections)
        .containsExactly("the timeout must be from 1 ms to a day, not 0 ms");
    assertThat(harness.apply(flow("f", "ABD=4")).getOutcome()).isEqualTo(Outcome.COMPLETED);
  }

  private static Rule transitRule(UnreliableSwitch node) {
    return node.tables.snapshot().getRules().stream()
        .filter(rule -> rule.getTable() == TableLayout.TRANSIT)
        .findFirst()
        .orElseThrow();
  }
}
