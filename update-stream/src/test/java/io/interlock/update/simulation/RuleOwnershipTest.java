package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Field;
import io.interlock.records.LinkLoad;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.WantedEntry;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import org.junit.jupiter.api.Test;

class RuleOwnershipTest {
  private final SchedulerHarness harness =
      SchedulerHarness.started(
          NetworkShorthand.with(network("AB BD AC CD"), "C", node -> node.setRuleCapacity(2)),
          UpdateSettings.newBuilder().setFallback(false));

  @Test
  void aTargetSupersedesOnlyItsOwnOwnersUpdate() {
    harness.route(List.of(flow("f", "ABD=4")));
    offer("red", 1, List.of(), entry("B", 1, 0));
    offer("blue", 1, List.of(), entry("B", 2, 0));
    harness.clock.runFor(3);
    offer("red", 2, List.of(), entry("B", 3, 0));
    harness.clock.runFor(1000);

    assertThat(harness.sent(UpdateReport.class))
        .extracting(report -> report.getOwner() + report.getTarget() + " " + report.getOutcome())
        .containsExactlyInAnyOrder(
            "red1 SUPERSEDED", "red2 COMPLETED", "blue1 COMPLETED", "routing1 COMPLETED");
    assertThat(harness.switches.get("B").tables.snapshot().getRules())
        .contains(rule(2), rule(3))
        .doesNotContain(rule(1));
  }

  @Test
  void writesPhaseByPhaseAndRemovesInTheOppositeOrder() {
    harness.switches.get("D").writeMs = () -> 100;

    List<Operation> writes =
        harness.operationsAfter(
            () -> offer("red", 1, List.of(), entry("A", 1, 2), entry("D", 1, 0), entry("B", 1, 1)),
            1000);
    List<Operation> deletes = harness.operationsAfter(() -> offer("red", 2, List.of()), 1000);

    assertThat(writes).extracting(Operation::getSwitchId).containsExactly("D", "B", "A");
    assertThat(writes.get(1).getPurpose().getReleasedBy()).isEqualTo("ack 1 of D");
    assertThat(deletes).extracting(Operation::getSwitchId).containsExactly("A", "B", "D");
    assertThat(deletes.get(1).getPurpose().getReleasedBy()).isEqualTo("the end of a pause");
  }

  @Test
  void removesWhatASwitchKeptWhileItWasOutOfTheNetwork() {
    Topology whole = harness.view().getTopology();
    harness.operationsAfter(() -> offer("red", 1, List.of(), entry("D", 1, 0)), 100);
    harness.tellScheduler(harness.change(network("AB AC")));
    harness.operationsAfter(() -> offer("red", 2, List.of()), 100);

    harness.operationsAfter(() -> harness.tellScheduler(harness.change(whole)), 1000);

    assertThat(harness.switches.get("D").tables.snapshot().getRules()).isEmpty();
  }

  @Test
  void ownersShareTheRoomOnLinks() {
    harness.apply(flow("f", "ABD=6"));

    offer("red", 1, List.of(new LinkLoad("A", "B", 5.0)));
    // No planner answers here, so routing never makes way.
    harness.clock.runFor(20_000);
    assertThat(harness.lastReport().getReason().orElseThrow())
        .startsWith("link A>B has room for 4.0 Mbit/s");

    offer("red", 2, List.of(new LinkLoad("A", "C", 5.0)));
    harness.clock.runFor(100);
    assertThat(harness.apply(flow("f", "ACD=6")).getReason().orElseThrow())
        .endsWith("no room on link A>C");
    assertThat(inWords(harness.carriedRoutes())).containsExactly("f ABD=6.000");
  }

  @Test
  void waitsForRoomThatAnotherOwnerIsAboutToFree() {
    harness.apply(flow("f", "ABD=6"));
    harness.switches.get("A").writeMs = () -> 200;
    harness.route(List.of(flow("f", "ACD=6")));
    harness.clock.runFor(20);

    List<Operation> early =
        harness.operationsAfter(
            () -> offer("red", 1, List.of(new LinkLoad("A", "B", 5.0)), entry("B", 1, 0)), 100);
    harness.clock.runFor(1000);

    assertThat(early).isEmpty();
    assertThat(harness.switches.get("B").tables.snapshot().getRules()).containsExactly(rule(1));
  }

  @Test
  void refusesWhatDoesNotFitOrIsAnothersAndKeepsTheTargetBefore() {
    harness.apply(flow("f", "ACD=1"));
    offer("red", 1, List.of(), entry("C", 1, 0));
    harness.clock.runFor(100);

    List<Operation> sent =
        harness.operationsAfter(
            () -> {
              offer("red", 2, List.of(), entry("C", 1, 0), entry("C", 2, 0));
              offer("blue", 1, List.of(), entry("C", 1, 0));
              offer("green", 1, List.of(), entry("Q", 1, 0));
              offer("routing", 1, List.of());
            },
            1000);

    assertThat(sent).isEmpty();
    assertThat(
            harness.sent(UpdateReport.class).stream()
                .flatMap(report -> report.getReason().stream()))
        .containsExactly(
            "the table of C has room for 1 entries, and the update needs 2",
            "rule 0 7 TAG=385 on C belongs to red",
            "the network has no switch Q");
    assertThat(harness.rejections).containsExactly("a TableTarget's owner cannot be \"routing\"");
  }

  private void offer(String owner, long number, List<LinkLoad> loads, WantedEntry... entries) {
    harness.tellScheduler(new TableTarget(owner, number, "test", List.of(entries), loads));
  }

  private static WantedEntry entry(String switchId, int number, int phase) {
    return new WantedEntry(switchId, rule(number), phase);
  }

  private static Rule rule(int number) {
    return new Rule(
        TableLayout.TRANSIT, 7, List.of(FieldMatches.exact(Field.TAG, 900 + number)), List.of(), 0);
  }
}
