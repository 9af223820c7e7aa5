package io.interlock.te.selection;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkEnds;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.te.FailureImpactAnalysis;
import io.interlock.te.FakeRerouteTimeEstimator;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanAssertions;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.RoutingTestFixtures;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RerouteSelectorTest {
  private static final FakeRerouteTimeEstimator COST = new FakeRerouteTimeEstimator(1.3);
  private static final Network TRIANGLE = network("A B 100", "A C 100", "C B 100");

  private final RoutingPlanner planner = new RoutingPlanner(COST);

  @ParameterizedTest
  @EnumSource
  void settlesUnderSteadyTrafficAndKeepsEveryPromiseOnTheWay(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < 5; seed++) {
      Network network = RoutingTestFixtures.randomNetwork(new Random(seed), 7);
      List<FlowDemand> flows = gravity(network, 1 + seed * 0.4, seed);
      PlanningSettings settings = settings(algorithm.label(), 100.0);
      RoutingPlan plan = RoutingPlanner.fresh(network, flows, settings("dsrsu", null));

      for (int interval = 0; plan.flowsMoved() > 0; interval++) {
        assertThat(interval).as("intervals to settle, seed %d", seed).isLessThan(10);
        List<FlowRoute> installed = plan.flows();
        plan = planner.plan(network, flows, settings, installed);

        assertThat(COST.elapsedMs(network, installed, plan.flows())).isLessThanOrEqualTo(100);
        RoutingPlanAssertions.isInstallable(network, plan, settings);
        RoutingPlanAssertions.keepsItsRates(network, plan, settings);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"b4", "min-mlu", "emcf", "ospf", "ecmp"})
  void leavesItsOwnFreshPlanAlone(String algorithm) {
    Network network = RoutingTestFixtures.randomNetwork(new Random(1), 12);
    List<FlowDemand> flows = gravity(network, 2.5, 1);
    List<FlowRoute> installed =
        RoutingPlanner.fresh(network, flows, settings(algorithm, null)).flows();

    RoutingPlan plan = planner.plan(network, flows, settings(algorithm, 2000.0), installed);

    assertThat(plan.flowsMoved()).isZero();
    assertThat(plan.updateMs()).hasValue(0);
  }

  @ParameterizedTest
  @CsvSource({"b4, 1.3", "b4, 3", "min-mlu, 1.3"})
  void answersNoiseWithFewerMovesThanPlanningAfreshAndNearlyAsWell(String algorithm, double load) {
    Network network = RoutingTestFixtures.randomNetwork(new Random(2), 20);
    List<FlowDemand> flows = gravity(network, load, 2);
    PlanningSettings settings = settings(algorithm, null);
    RoutingPlan selected = RoutingPlanner.fresh(network, flows, settings);
    List<FlowRoute> lastFresh = selected.flows();
    double selectedMs = 0;
    double freshMs = 0;
    for (int interval = 0; interval < 8; interval++) {
      List<FlowDemand> noisy = TrafficMatrixGenerator.withNoise(flows, 0.02, interval);
      List<FlowRoute> installed = selected.flows();
      selected = planner.plan(network, noisy, settings, installed);
      RoutingPlan fresh = RoutingPlanner.fresh(network, noisy, settings);

      RoutingPlanAssertions.keepsItsRates(network, selected, settings);
      RoutingPlanAssertions.limitsOnlyAtFullLinks(network, selected);
      assertThat(selected.maxUtilization()).isLessThan(1.021 * fresh.maxUtilization());
      assertThat(selected.carriedMbps()).isGreaterThan(0.97 * fresh.carriedMbps());
      selectedMs += COST.elapsedMs(network, installed, selected.flows());
      freshMs += COST.elapsedMs(network, lastFresh, fresh.flows());
      lastFresh = fresh.flows();
    }
    assertThat(selectedMs).isLessThan(freshMs / 2);
  }

  @Test
  void spendsAShortBudgetOnTheLargestFlowAndContinuesNextInterval() {
    List<FlowDemand> flows = sized(5, 5, 20, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5);
    PlanningSettings oneMove = settings("min-mlu", 15.0);

    RoutingPlan first = planner.plan(TRIANGLE, flows, oneMove, shortest(TRIANGLE, flows));
    RoutingPlan second = planner.plan(TRIANGLE, flows, oneMove, first.flows());

    assertThat(rates(first.flows().get(2))).containsOnlyKeys("A-C-B");
    assertThat(List.of(first.maxUtilization(), second.maxUtilization())).containsExactly(0.6, 0.55);
  }

  @ParameterizedTest
  @EnumSource
  void repairsAFailureWhateverTheBudget(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows = sized(10, 10, 10);
    Network cut =
        FailureImpactAnalysis.withFailures(TRIANGLE, List.of(new LinkEnds("A", "B")), List.of());

    RoutingPlan plan =
        planner.plan(cut, flows, settings(algorithm.label(), 0.0), shortest(TRIANGLE, flows));

    assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
        .containsOnly(Map.of("A-C-B", 10.0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"b4", "min-mlu", "ospf"})
  void doesNotMakeALongRepairWaitForASimulation(String algorithm) {
    RerouteTimeEstimator slowToSimulate =
        new RerouteTimeEstimator() {
          @Override
          public double elapsedMs(Network network, List<FlowRoute> from, List<FlowRoute> to) {
            throw new AssertionError("rehearsed");
          }

          @Override
          public Workload workload(Network network, List<FlowRoute> from) {
            return COST.workload(network, from);
          }
        };
    List<FlowDemand> flows = sized(30, 30, 30, 30);
    Network cut =
        FailureImpactAnalysis.withFailures(TRIANGLE, List.of(new LinkEnds("A", "B")), List.of());

    RoutingPlan plan =
        new RoutingPlanner(slowToSimulate)
            .plan(cut, flows, settings(algorithm, 30.0), shortest(TRIANGLE, flows));

    assertThat(plan.flowsMoved()).isEqualTo(4);
    assertThat(plan.updateMs()).hasValue(44);
  }

  @Test
  void b4FitsTheLinksByLimitingFewFlowsWhenThereIsNoTimeToLimitAll() {
    Network line = network("A B 100");
    List<FlowDemand> flows = sized(20, 20, 20, 20, 20, 20);

    RoutingPlan hurried = planner.plan(line, flows, settings("b4", 30.0), shortest(line, flows));
    RoutingPlan later = planner.plan(line, flows, settings("b4", 2000.0), hurried.flows());

    assertThat(hurried.flowsMoved()).isEqualTo(2);
    assertThat(hurried.maxUtilization()).isBetween(0.999, 1.000001);
    assertThat(later.flows().stream().map(RoutingTestFixtures::rates))
        .containsOnly(Map.of("A-B", 16.7));
  }

  @ParameterizedTest
  @ValueSource(strings = {"b4", "min-mlu"})
  void liftsALimitThatIsNoLongerNeeded(String algorithm) {
    Network line = network("A B 100");
    List<FlowRoute> limited =
        RoutingPlanner.fresh(line, sized(90, 90), settings("b4", null)).flows();

    RoutingPlan plan = planner.plan(line, sized(51, 10), settings(algorithm, 2000.0), limited);

    assertThat(plan.lostMbps()).isZero();
  }

  @Test
  void returnsToALinkThatCameBack() {
    List<FlowDemand> flows = sized(10, 10);
    Network cut =
        FailureImpactAnalysis.withFailures(TRIANGLE, List.of(new LinkEnds("A", "B")), List.of());

    RoutingPlan plan = planner.plan(TRIANGLE, flows, settings("b4", 2000.0), shortest(cut, flows));

    assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
        .containsOnly(Map.of("A-B", 10.0));
  }

  @ParameterizedTest
  @EnumSource
  void movesOffATableThatTurnedOutSmaller(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < 4; seed++) {
      Network roomy = RoutingTestFixtures.randomNetwork(new Random(seed), 8);
      Network tight = RoutingTestFixtures.withRuleCapacity(roomy, Map.of("s0", 9, "s1", 9));
      List<FlowDemand> flows = gravity(roomy, 2, seed);
      PlanningSettings settings = settings(algorithm.label(), 50.0);

      RoutingPlan plan =
          planner.plan(
              tight, flows, settings, RoutingPlanner.fresh(roomy, flows, settings).flows());

      RoutingPlanAssertions.isInstallable(tight, plan, settings);
      RoutingPlanAssertions.keepsItsRates(tight, plan, settings);
    }
  }

  private static List<FlowDemand> gravity(Network network, double load, int seed) {
    return TrafficMatrixGenerator.atLoad(
        network,
        TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), seed),
        load);
  }

  private static List<FlowDemand> sized(double... demandsMbps) {
    return IntStream.range(0, demandsMbps.length)
        .mapToObj(flow -> flow("f" + flow, "A", "B", new AppDemand(1.0, demandsMbps[flow])))
        .toList();
  }

  private static List<FlowRoute> shortest(Network network, List<FlowDemand> flows) {
    return RoutingPlanner.fresh(network, flows, settings("ospf", null)).flows();
  }

  private static PlanningSettings settings(String algorithm, @Nullable Double budgetMs) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm).setBudgetMs(budgetMs).build();
  }
}
