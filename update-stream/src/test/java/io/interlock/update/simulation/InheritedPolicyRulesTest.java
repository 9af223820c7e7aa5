package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyStage;
import io.interlock.records.Field;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Rule;
import io.interlock.records.Subscribe;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TableTarget;
import io.interlock.records.UpdateSettings;
import io.interlock.records.WantedEntry;
import io.interlock.records.Whereabouts;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

/** A scheduler without any state meets switches that hold an earlier one's program and stream. */
class InheritedPolicyRulesTest {
  private static final String FIREWALL =
      """
      guard = middlebox("B", "stateless")
      def onPacket(pkt):
          if pkt.dstPort == 22 or guard.handle(pkt) == BAD:
              return DROP
          return opt(A -> C -> D)
      """;

  private final SchedulerHarness harness =
      new SchedulerHarness(
          NetworkShorthand.with(network("AB BD AC CD"), "C", node -> node.setRuleCapacity(1)));
  private final TableTarget program = targetFor(program(FIREWALL));
  private final TableTarget stream =
      targetFor(new Subscribe("car", "A", Whereabouts.newBuilder().setAt("D").build()));

  InheritedPolicyRulesTest() {
    harness.scheduler.restoresAfterEveryEntry = true;
    program.getEntries().forEach(this::preinstall);
    stream.getEntries().forEach(this::preinstall);
  }

  @Test
  void keepsThemAndRemovesOtherStraysFromTheirTables() {
    List<Write> deletes = new ArrayList<>();
    for (int table = 0; table <= TableLayout.PROGRAM + 1; table++) {
      Rule stray = new Rule(table, 7, List.of(FieldMatches.exact(Field.DSCP, 1)), List.of(), 0);
      preinstall(new WantedEntry("A", stray, 0));
      deletes.add(new Write(true, stray));
    }

    assertThat(writesAfter(this::start)).containsExactlyInAnyOrderElementsOf(deletes);
  }

  @Test
  void tellsThePolicyStageOfTheProgramOnce() {
    writesAfter(this::start);
    harness.switches.values().forEach(UnreliableSwitch::connect);

    assertThat(harness.sent(TableSnapshot.class))
        .flatMap(snapshot -> snapshot.getTables().getRules())
        .containsExactlyInAnyOrderElementsOf(
            program.getEntries().stream().map(entry -> entry.rule()).toList());
  }

  @Test
  void keepsRoutingOutOfTheSlotsThatTheProgramTakes() {
    writesAfter(this::start);

    assertThat(harness.apply(flow("f", "ACD=1")).getReason().orElseThrow()).contains("C");
    assertThat(harness.apply(flow("f", "ABD=1")).getOutcome()).isEqualTo(Outcome.COMPLETED);
  }

  @Test
  void onlyAnotherProgramRemovesTheProgram() {
    writesAfter(this::start);
    TableTarget next = targetFor(program("def onPacket(pkt): return DROP"));

    assertThat(writesAfter(() -> harness.tellScheduler(targetFor(program(null))))).isEmpty();
    writesAfter(() -> harness.tellScheduler(next));

    assertThat(
            harness.switches.values().stream()
                .flatMap(at -> at.tables.snapshot().getRules().stream()))
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(next, stream)
                .flatMap(target -> target.getEntries().stream())
                .map(entry -> entry.rule())
                .toList());
  }

  private void preinstall(WantedEntry entry) {
    harness.switches.get(entry.getSwitchId()).tables.apply(new Write(false, entry.entry()));
  }

  private void start() {
    harness.tellChecker(harness.view());
    harness.switches.forEach(
        (id, held) -> harness.tellChecker(new TableSnapshot(id, held.tables.snapshot(), 0L, 0L)));
    harness.start(UpdateSettings.newBuilder().setFallback(false).build());
  }

  private List<Write> writesAfter(Runnable action) {
    return harness.operationsAfter(action, 1000).stream()
        .map(Operation::getWrites)
        .flatMap(List::stream)
        .toList();
  }

  private static PacketProgram program(String text) {
    return new PacketProgram(0L, text, List.of(), PlacementGoal.EARLY);
  }

  /** What a new policy stage makes of one request. */
  private TableTarget targetFor(SpecificRecord request) {
    Decider policy = PolicyStage.STAGE.start();
    policy.decide(new JournalEntry(0, 0, harness.view()));
    Decision decision = policy.decide(new JournalEntry(1, 0, request));
    for (Decision.BackgroundTask work : decision.backgroundTasks()) {
      decision = policy.decide(new JournalEntry(2, 0, work.task().get()));
    }
    return decision.outputs(TableTarget.class).get(0);
  }
}
