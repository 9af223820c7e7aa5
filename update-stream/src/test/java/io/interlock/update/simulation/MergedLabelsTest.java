package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.flow;
import static io.interlock.update.simulation.NetworkShorthand.inWords;
import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Operation;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Topology;
import io.interlock.records.UpdateProgress;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Paths that end alike share their entries, and the strict checker watches every write. */
class MergedLabelsTest {
  private static final Topology FORK = network("AC BC CD DE CF FE");
  private static final FlowRoute FROM_A = flow("a", "ACDE=2");
  private static final FlowRoute FROM_B = flow("b", "BCDE=3");

  @Test
  void pathsWithTheSameTailShareItsEntries() {
    SchedulerHarness merged = started(ForwardingKind.MERGED);
    SchedulerHarness tunnels = started(ForwardingKind.TUNNEL);

    assertThat(transitEntries(merged)).isEqualTo("C1 D1 E1");
    assertThat(transitEntries(tunnels)).isEqualTo("C2 D2 E2");
    assertThat(inWords(merged.carriedRoutes())).isEqualTo(inWords(List.of(FROM_A, FROM_B)));
  }

  @Test
  void aLabelStaysUntilItsLastPathHasLeft() {
    SchedulerHarness harness = started(ForwardingKind.MERGED);

    harness.apply(flow("a", "ACFE=2"), FROM_B);
    assertThat(transitEntries(harness)).isEqualTo("C2 D1 E1 F1");

    harness.apply(flow("a", "ACFE=2"), flow("b", "BCFE=3"));
    assertThat(transitEntries(harness)).isEqualTo("C1 E1 F1");
  }

  @Test
  void aPathWhoseTailExistsCostsOnlyItsIngress() {
    SchedulerHarness harness = started(ForwardingKind.MERGED);

    List<Operation> sent =
        harness.operationsAfter(() -> harness.apply(FROM_A, FROM_B, flow("c", "CDE=1")), 0);

    assertThat(sent).extracting(Operation::getSwitchId).containsOnly("C");
    assertThat(transitEntries(harness)).isEqualTo("C1 D1 E1");
  }

  @ParameterizedTest
  @CsvSource({"TUNNEL, MERGED", "MERGED, TUNNEL", "WCMP, MERGED", "MERGED, WCMP"})
  void aChangeOfForwardingIsAnOrdinaryUpdate(ForwardingKind before, ForwardingKind after) {
    SchedulerHarness harness = started(before);

    harness.tellScheduler(UpdateSettings.newBuilder().setForwarding(after).build());
    harness.clock.runFor(1000);

    assertThat(transitEntries(harness)).isEqualTo(transitEntries(started(after)));
    assertThat(inWords(harness.carriedRoutes())).isEqualTo(inWords(List.of(FROM_A, FROM_B)));
  }

  @Test
  void aStoredNetworkKeepsItsForwardingUnlessAnotherIsAskedFor() {
    SchedulerHarness harness = started(ForwardingKind.TUNNEL);
    UpdateSettings byDefault =
        UpdateSettings.newBuilder()
            .setForwarding(ForwardingKind.MERGED)
            .setKeepsForwarding(true)
            .build();

    assertThat(harness.operationsAfter(() -> harness.tellScheduler(byDefault), 1000)).isEmpty();
  }

  @Test
  void aRebootedSwitchGetsItsLabelsBack() {
    SchedulerHarness harness = started(ForwardingKind.MERGED);

    harness.switches.get("D").reboot();
    harness.switches.get("D").connect();
    harness.clock.runFor(1000);

    assertThat(transitEntries(harness)).isEqualTo("C1 D1 E1");
    assertThat(inWords(harness.carriedRoutes())).isEqualTo(inWords(List.of(FROM_A, FROM_B)));
  }

  @Test
  void thePlannerIsToldOfTheForwardingWithTheFirstView() {
    SchedulerHarness harness = new SchedulerHarness(FORK);
    harness.tellScheduler(UpdateSettings.newBuilder().setForwarding(ForwardingKind.MERGED).build());
    assertThat(harness.sent(ReservedCapacity.class)).isEmpty();

    harness.tellScheduler(harness.view());

    assertThat(harness.sent(ReservedCapacity.class))
        .extracting(ReservedCapacity::getForwarding)
        .containsExactly(ForwardingKind.MERGED);
  }

  @Test
  void aLongUpdateTellsHowFarItIs() {
    SchedulerHarness harness = started(ForwardingKind.MERGED);
    assertThat(harness.sent(UpdateProgress.class)).isEmpty();
    harness.switches.values().forEach(node -> node.writeMs = () -> 700);

    harness.route(List.of(flow("a", "ACFE=2"), flow("b", "BCFE=3")));
    harness.clock.runFor(10_000);

    List<UpdateProgress> told = harness.sent(UpdateProgress.class);
    assertThat(told).extracting(UpdateProgress::getOperationsDone).isNotEmpty().isSorted();
    assertThat(told)
        .allMatch(each -> each.getOperations() == harness.lastReport().getOperations())
        .allMatch(each -> each.getOperationsDone() < each.getOperations())
        .allMatch(each -> each.getRemainingMs() > 0);
  }

  private static SchedulerHarness started(ForwardingKind forwarding) {
    SchedulerHarness harness =
        SchedulerHarness.started(FORK, UpdateSettings.newBuilder().setForwarding(forwarding));
    harness.apply(FROM_A, FROM_B);
    return harness;
  }

  /** Each switch that has any, with their number, such as "C2 D1". */
  private static String transitEntries(SchedulerHarness harness) {
    return harness.switches.values().stream()
        .filter(node -> node.tables.ruleCount(TableLayout.TRANSIT) > 0)
        .map(node -> node.id + node.tables.ruleCount(TableLayout.TRANSIT))
        .collect(Collectors.joining(" "));
  }
}
