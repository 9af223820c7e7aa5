package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkLoad;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PlanningAroundReservationsTest {
  private static final Network SQUARE = network("A B 100", "B D 100", "A C 100 2", "C D 100 2");

  private final RoutingPlanner planner = new RoutingPlanner(new FakeRerouteTimeEstimator(1));

  @ParameterizedTest
  @EnumSource(
      names = {"OSPF", "ECMP"},
      mode = EnumSource.Mode.EXCLUDE)
  void makesWayWhateverTheToleranceAndTheBudget(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows = List.of(flow("A", "D", 90));

    RoutingPlan plan =
        plan(
            SQUARE,
            flows,
            reluctant(algorithm),
            shortest(SQUARE, flows),
            new LinkLoad("A", "B", 10.5));

    assertThat(plan.carriedMbps()).isCloseTo(90, within(1e-6));
    assertThat(plan.maxUtilization()).isLessThanOrEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource
  void movesNothingForAReservationThatHasRoomButCountsIt(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows = List.of(flow("A", "D", 70));

    RoutingPlan plan =
        plan(
            SQUARE,
            flows,
            reluctant(algorithm),
            shortest(SQUARE, flows),
            new LinkLoad("A", "B", 25.0));

    assertThat(plan.flowsMoved()).isZero();
    assertThat(plan.maxUtilization()).isCloseTo(0.95, within(1e-9));
  }

  @Test
  void limitsUnderB4WhatCannotMove() {
    Network line = network("A B 100");
    List<FlowDemand> flows = List.of(flow("A", "B", 90));

    RoutingPlan plan =
        plan(
            line,
            flows,
            reluctant(RoutingAlgorithm.B4),
            shortest(line, flows),
            new LinkLoad("A", "B", 25.0));

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-B", 75.0));
    assertThat(plan.maxUtilization()).isCloseTo(1, within(1e-9));
  }

  @ParameterizedTest
  @EnumSource(names = "B4", mode = EnumSource.Mode.EXCLUDE)
  void cutsNoFlowOffAtALinkThatIsAllReserved(RoutingAlgorithm algorithm) {
    RoutingPlan plan =
        plan(
            network("A B 100"),
            List.of(flow("A", "B", 10)),
            reluctant(algorithm),
            List.of(),
            new LinkLoad("A", "B", 100.0));

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-B", 10.0));
    assertThat(plan.maxUtilization()).isCloseTo(1.1, within(1e-9));
  }

  @ParameterizedTest
  @EnumSource(names = {"MIN_MLU", "LP", "EMCF"})
  void relievesOtherLinksWhileAReservedOneIsBeyondHelp(RoutingAlgorithm algorithm) {
    Network network = network("A B 100", "B D 100", "A C 100 2", "C D 100 2", "D S 100");
    List<FlowDemand> flows = List.of(flow("A", "D", 160), flow("D", "S", 5));
    PlanningSettings settings = RoutingTestFixtures.settings(algorithm.label(), 4, 0.25);
    LinkLoad reserved = new LinkLoad("D", "S", 100.0);

    RoutingPlan plan = plan(network, flows, settings, shortest(network, flows), reserved);

    assertThat(plan.maxUtilization()).isCloseTo(1.05, within(1e-9));
    assertThat(plan(network, flows, settings, plan.flows(), reserved).flowsMoved()).isZero();
  }

  @ParameterizedTest
  @EnumSource(
      names = {"OSPF", "ECMP"},
      mode = EnumSource.Mode.EXCLUDE)
  void leavesRoomWhereverAFreshPlanWouldOnRandomNetworks(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < Integer.getInteger("seeds", 25); seed++) {
      Random random = new Random(seed);
      Network network = RoutingTestFixtures.randomNetwork(random, 8);
      List<FlowDemand> flows = RoutingTestFixtures.randomFlows(random, network, 20, 10 + seed % 25);
      double[] reservedMbps = new double[network.linkCount()];
      for (int link : random.ints(4, 0, reservedMbps.length).toArray()) {
        reservedMbps[link] = network.capacityMbps(link) * Math.min(1, random.nextDouble(0.4, 1.1));
      }
      LinkLoad[] reserved = LinkLoads.listOf(network, reservedMbps).toArray(LinkLoad[]::new);
      PlanningSettings settings =
          PlanningSettings.newBuilder(reluctant(algorithm)).setQuantum(seed % 2 / 4.0).build();
      List<FlowRoute> before = RoutingPlanner.fresh(network, flows, settings).flows();

      RoutingPlan fresh = plan(network, flows, settings, List.of(), reserved);
      RoutingPlan plan = plan(network, flows, settings, before, reserved);

      RoutingPlanAssertions.isInstallable(network, plan, settings);
      RoutingPlanAssertions.keepsItsRates(network, plan, settings);
      double[] freshMbps = FlowRates.loadsMbps(network, fresh.flows());
      double[] loadsMbps = FlowRates.loadsMbps(network, plan.flows());
      for (int link = 0; link < loadsMbps.length; link++) {
        double roomMbps = network.capacityMbps(link) - reservedMbps[link];
        if (reservedMbps[link] > 0 && freshMbps[link] <= roomMbps + 1e-9) {
          assertThat(loadsMbps[link]).as("seed %s", seed).isLessThan(roomMbps + 1e-5);
        }
      }
    }
  }

  private RoutingPlan plan(
      Network network,
      List<FlowDemand> flows,
      PlanningSettings settings,
      List<FlowRoute> installed,
      LinkLoad... reserved) {
    return planner.plan(
        network,
        flows,
        settings,
        installed,
        new PlanningConstraints(
            List.of(reserved), true, List.of(), List.of(), ForwardingKind.TUNNEL));
  }

  private static List<FlowRoute> shortest(Network network, List<FlowDemand> flows) {
    return RoutingPlanner.fresh(network, flows, reluctant(RoutingAlgorithm.OSPF)).flows();
  }

  /** Settings under which no optional move is made. */
  private static PlanningSettings reluctant(RoutingAlgorithm algorithm) {
    return PlanningSettings.newBuilder()
        .setAlgorithm(algorithm.label())
        .setBudgetMs(0.0)
        .setTolerance(1)
        .build();
  }
}
