package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowDemand;
import io.interlock.records.LinkEnds;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What holds for a fresh plan, whatever its algorithm. */
class RoutingPlannerTest {
  private static final Network SQUARE =
      network("A B 10", "B D 10", "A C 10 2", "C D 10 2", "D E 10");

  @ParameterizedTest
  @EnumSource
  void keepsItsPromisesOnRandomNetworks(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < 12; seed++) {
      Random random = new Random(seed);
      Network network = RoutingTestFixtures.randomNetwork(random, 3 + seed);
      List<FlowDemand> flows = RoutingTestFixtures.randomFlows(random, network, 30, 80);
      PlanningSettings settings =
          RoutingTestFixtures.settings(algorithm.label(), seed % 4, seed % 3 / 8.0);

      RoutingPlan plan = RoutingPlanner.fresh(network, flows, settings);

      RoutingPlanAssertions.isInstallable(network, plan, settings);
      RoutingPlanAssertions.keepsItsRates(network, plan, settings);
      RoutingPlanAssertions.limitsOnlyAtFullLinks(network, plan);
      assertThat(plan.unrouted()).isEmpty();
      assertThat(plan).isEqualTo(RoutingPlanner.fresh(network, flows, settings));
    }
  }

  @ParameterizedTest
  @EnumSource
  void reportsFlowsWithNoPathAndRoutesTheRest(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows =
        List.of(
            flow("A", "X", 1),
            flow("A", "B", 4),
            flow("B", "A", 0),
            flow("A", "C", 1),
            flow("A", "gone", 1));

    RoutingPlan plan =
        RoutingPlanner.fresh(network("A B 10", "B C 0", "X Y 10"), flows, with(algorithm).build());

    assertThat(plan.unrouted()).containsExactly("A>X", "A>C", "A>gone");
    assertThat(plan.flows().stream().map(route -> route.getDemandMbps().orElseThrow()))
        .containsExactly(1.0, 4.0, 0.0, 1.0, 1.0);
    assertThat(plan.maxUtilization()).isEqualTo(0.4);
  }

  @ParameterizedTest
  @EnumSource
  void plansForNoTrafficAtAll(RoutingAlgorithm algorithm) {
    RoutingPlan plan =
        RoutingPlanner.fresh(SQUARE, List.of(flow("A", "D", 0)), with(algorithm).build());

    assertThat(plan.maxUtilization()).isZero();
    assertThat(plan.unrouted()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"B4", "MIN_MLU", "LP", "EMCF", "DSRSU", "GRSU"})
  void avoidsAShortLinkThatIsAMillionTimesNarrower(RoutingAlgorithm algorithm) {
    Network network = network("A B 1", "A C 1000000", "C B 1000000");

    RoutingPlan plan =
        RoutingPlanner.fresh(network, List.of(flow("A", "B", 500_000)), with(algorithm).build());

    assertThat(plan.carriedMbps()).isCloseTo(500_000, within(1e-3));
    assertThat(plan.maxUtilization()).isCloseTo(0.5, within(1e-6));
  }

  @ParameterizedTest
  @EnumSource
  void fitsTightTables(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < 8; seed++) {
      Random random = new Random(seed);
      Network network =
          RoutingTestFixtures.withRuleCapacity(
              RoutingTestFixtures.randomNetwork(random, 10),
              Map.of("s0", 8, "s1", 9, "s2", 2 * seed));
      List<FlowDemand> flows = RoutingTestFixtures.randomFlows(random, network, 40, 80);
      PlanningSettings settings = with(algorithm).build();

      RoutingPlan plan = RoutingPlanner.fresh(network, flows, settings);

      RoutingPlanAssertions.isInstallable(network, plan, settings);
      RoutingPlanAssertions.keepsItsRates(network, plan, settings);
    }
  }

  @ParameterizedTest
  @EnumSource
  void goesAroundAFullTableRatherThanDropAFlow(RoutingAlgorithm algorithm) {
    Network network = RoutingTestFixtures.withRuleCapacity(SQUARE, Map.of("B", 1));

    RoutingPlan plan =
        RoutingPlanner.fresh(
            network, List.of(flow("A", "B", 1), flow("A", "D", 5)), with(algorithm).build());

    assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
        .containsExactly(Map.of("A-B", 1.0), Map.of("A-C-D", 5.0));
  }

  @ParameterizedTest
  @EnumSource
  void letsADrainedSwitchCarryOnlyItsOwnTraffic(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows = List.of(flow("A", "D", 5), flow("B", "D", 1), flow("A", "B", 1));

    RoutingPlan plan =
        RoutingPlanner.fresh(
            SQUARE, flows, with(algorithm).setDrainedSwitches(List.of("B")).build());

    assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
        .containsExactly(Map.of("A-C-D", 5.0), Map.of("B-D", 1.0), Map.of("A-B", 1.0));
    assertThat(plan.stillNeeded()).isEmpty();
  }

  @Test
  void neverCutsAFlowOffForADrain() {
    List<LinkEnds> drained = List.of(new LinkEnds("E", "D"), new LinkEnds("A", "B"));

    RoutingPlan plan =
        RoutingPlanner.fresh(
            SQUARE,
            List.of(flow("A", "E", 5)),
            with(RoutingAlgorithm.B4)
                .setDrainedLinks(drained)
                .setDrainedSwitches(List.of("D"))
                .build());

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-C-D-E", 5.0));
    assertThat(plan.stillNeeded()).containsExactly("switch D", "link D>E");
  }

  @Test
  void leavesTheHeadroomFree() {
    RoutingPlan plan =
        RoutingPlanner.fresh(
            SQUARE,
            List.of(flow("A", "D", 50)),
            with(RoutingAlgorithm.B4).setHeadroom(0.2).build());

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-B-D", 8.0, "A-C-D", 8.0));
    assertThat(plan.maxUtilization()).isCloseTo(0.8, within(1e-9));
  }

  @Test
  void listsSingleFailuresWorstFirst() {
    List<FlowDemand> flows = List.of(flow("A", "D", 8), flow("D", "E", 1), flow("B", "D", 4));

    List<FailureImpactAnalysis.LinkFailureImpact> impacts =
        FailureImpactAnalysis.sweep(
            SQUARE,
            failed -> RoutingPlanner.fresh(failed, flows, with(RoutingAlgorithm.MIN_MLU).build()));

    assertThat(impacts).hasSize(5);
    assertThat(impacts.get(0).link()).isEqualTo(new LinkEnds("D", "E"));
    assertThat(impacts.get(0).lostMbps()).isEqualTo(1);
    assertThat(
            impacts.stream()
                .skip(1)
                .mapToDouble(FailureImpactAnalysis.LinkFailureImpact::maxUtilization)
                .toArray())
        .containsExactly(new double[] {1.2, 1.2, 1.2, 0.8}, within(1e-9));
  }

  private static PlanningSettings.Builder with(RoutingAlgorithm algorithm) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm.label());
  }
}
