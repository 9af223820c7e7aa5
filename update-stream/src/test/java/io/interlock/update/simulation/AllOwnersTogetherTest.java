package io.interlock.update.simulation;

import static io.interlock.update.simulation.NetworkShorthand.network;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.AccessAction;
import io.interlock.records.AccessRule;
import io.interlock.records.AppDemand;
import io.interlock.records.Drain;
import io.interlock.records.Field;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.Operation;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Suspension;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Routing and a program with a reservation, through every stage. Links carry 10 Mbit/s. */
class AllOwnersTogetherTest {
  private static final String RESERVING =
      """
      def onPacket(pkt):
          if pkt.srcIP in 10.0.1.0/24 and pkt.dstPort == 873:
              return opt("A" -> "D", rate=%d)
          return NORMAL
      """;

  private final SimulatedController controller = new SimulatedController(network("AB AC BD CD"));

  @Test
  void routingPlansAroundAReservationAndStillDeliversAfterAFailure() {
    start("b4", 2);
    apply(4);
    offer(9);
    assertThat(loadMbps("A", "B")).isLessThan(6 + 1e-6);
    assertThat(deliveredMbps()).isCloseTo(9, within(1e-6));

    controller.setLink("A", "B", false);
    settle();

    assertThat(programPath()).containsExactly("A", "C", "D");
    assertThat(deliveredMbps()).isCloseTo(6, within(1e-6));
    assertThat(lastRoutingReport().getUtilizationAfter()).isCloseTo(1, within(1e-6));
  }

  @Test
  void routingMakesWayForANewReservationAndTakesTheRoomBackAfterwards() {
    start("b4", 20);

    apply(4);
    assertThat(programOutcomes()).containsExactly(ProgramOutcome.APPLIED);
    assertThat(deliveredMbps()).isLessThan(16 + 1e-6);

    controller.apply((String) null);
    settle();
    assertThat(deliveredMbps()).isCloseTo(20, within(1e-6));
  }

  @Test
  void aReservationIsRefusedIfRoutingCannotMakeWay() {
    start("min-mlu", 19);

    apply(4);

    assertThat(programOutcomes()).containsExactly(ProgramOutcome.REFUSED);
    assertThat(deliveredMbps()).isCloseTo(19, within(1e-6));
    assertThat(controller.planner.rows(ReservedCapacity.class).get(0).getRequested()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"PAUSE", "SHADOW", "APPROVAL"})
  void everyOwnerWaitsAlikeAndIsCarriedOutAfterwards(String hold) {
    start("b4", 20);
    controller.command(
        hold.equals("PAUSE") ? new Suspension(true) : new ModeChange(Mode.valueOf(hold)));
    settle();
    List<SpecificRecord> sent = new ArrayList<>();
    controller.onOutput = (topic, record) -> sent.add(record);

    controller.apply(
        List.of(AccessRule.newBuilder().setAction(AccessAction.DENY).setProtocol(17).build()));
    controller.subscribe("v", "A", "D");
    controller.command(new Drain("B", "D", true, false));
    apply(4);
    assertThat(sent).noneMatch(Operation.class::isInstance);
    assertThat(programOutcomes()).isEmpty();

    controller.command(
        hold.equals("PAUSE") ? new Suspension(false) : new ModeChange(Mode.AUTOMATIC));
    settle();

    assertThat(programOutcomes()).containsOnly(ProgramOutcome.APPLIED);
    assertThat(programPath()).containsExactly("A", "C", "D");
    assertThat(controller.switches.get("A").tables.ruleCount(TableLayout.ACCESS)).isOne();
    assertThat(controller.switches.get("C").tables.ruleCount(TableLayout.SUBSCRIPTIONS)).isOne();
    assertThat(deliveredMbps()).isCloseTo(6, within(1e-6));
  }

  private void start(String algorithm, double demandMbps) {
    controller.start(
        PlanningSettings.newBuilder().setAlgorithm(algorithm).setQuantum(0).build(),
        UpdateSettings.newBuilder().build());
    settle();
    offer(demandMbps);
  }

  private void offer(double demandMbps) {
    controller.offer(
        List.of(new FlowDemand("f", "A", "D", List.of(new AppDemand(1.0, demandMbps)), null)));
    settle();
  }

  private void apply(int rateMbps) {
    controller.apply(RESERVING.formatted(rateMbps));
    settle();
  }

  private void settle() {
    controller.clock.runFor(60_000);
  }

  private List<ProgramOutcome> programOutcomes() {
    return controller.reported(ProgramReport.class).stream()
        .map(ProgramReport::getOutcome)
        .toList();
  }

  private List<String> programPath() {
    PacketHeaders packet =
        PacketHeaders.BLANK
            .with(Field.IPV4_SRC, "10.0.1.5")
            .with(Field.PROTOCOL, 6)
            .with(Field.DST_PORT, 873);
    return controller.tracer().send("A", packet).get(0).nodes();
  }

  private UpdateReport lastRoutingReport() {
    return controller.reported(UpdateReport.class).stream()
        .filter(report -> report.getOwner().equals("routing"))
        .reduce((first, second) -> second)
        .orElseThrow();
  }

  private List<FlowRoute> carried() {
    return controller
        .checker
        .tell(new InspectionRequest(0L))
        .outputs(Inspection.class)
        .get(0)
        .getFlows();
  }

  private double deliveredMbps() {
    return FlowRates.rateMbps(carried().get(0).getPaths());
  }

  private double loadMbps(String from, String to) {
    return FlowRates.loadsMbps(controller.network(), carried())[
        controller.network().linkNumber(from, to)];
  }
}
