package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Drain;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.UsableLinks;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a flow that cannot leave a drained link or switch does to the plan. */
class DrainedElementsTest {
  private static final Network STUB =
      network("A B 1000", "B C 1000", "A D 1000", "D E 1000", "E C 1000", "B S 1000");

  private final RoutingPlanner planner = new RoutingPlanner(new FakeRerouteTimeEstimator(1));

  @ParameterizedTest
  @EnumSource
  void keepsOnlyTheFlowThatHasNoOtherWay(RoutingAlgorithm algorithm) {
    List<FlowDemand> flows = List.of(flow("A", "C", 500), flow("A", "S", 1));
    PlanningSettings drained = with(algorithm).setDrainedSwitches(List.of("B")).build();
    List<FlowRoute> before = RoutingPlanner.fresh(STUB, flows, with(algorithm).build()).flows();

    for (List<FlowRoute> installed : List.of(List.<FlowRoute>of(), before)) {
      RoutingPlan plan = planner.plan(STUB, flows, drained, installed);

      assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
          .containsExactly(Map.of("A-D-E-C", 500.0), Map.of("A-B-S", 1.0));
      assertThat(plan.stillNeeded()).containsExactly("switch B");
    }
  }

  @Test
  void sharesLinksFairlyBetweenAFlowThatStaysAndTheOthers() {
    RoutingPlan plan =
        RoutingPlanner.fresh(
            STUB,
            List.of(flow("A", "S", 900), flow("B", "S", 900)),
            with(RoutingAlgorithm.B4).setDrainedSwitches(List.of("B")).build());

    assertThat(plan.flows().stream().map(RoutingTestFixtures::rates))
        .containsExactly(Map.of("A-B-S", 500.0), Map.of("B-S", 500.0));
  }

  @ParameterizedTest
  @EnumSource(names = {"B4", "MIN_MLU", "LP", "ECMP"})
  void stillSplitsAFlowThatStays(RoutingAlgorithm algorithm) {
    Network network = network("A X 10", "X B 10", "A Y 10", "Y B 10", "B S 100");

    RoutingPlan plan =
        RoutingPlanner.fresh(
            network,
            List.of(flow("A", "S", 20)),
            with(algorithm).setDrainedSwitches(List.of("B")).build());

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-X-B-S", 10.0, "A-Y-B-S", 10.0));
  }

  @ParameterizedTest
  @EnumSource
  void emptiesOneOfTwoDrainedSwitchesIfEitherWouldDo(RoutingAlgorithm algorithm) {
    Network network = network("A X 10", "X B 10", "A Y 10", "Y B 10");

    RoutingPlan plan =
        RoutingPlanner.fresh(
            network,
            List.of(flow("A", "B", 8), flow("B", "A", 8)),
            with(algorithm).setDrainedSwitches(List.of("X", "Y")).build());

    assertThat(plan.stillNeeded()).hasSize(1);
  }

  @Test
  void takesADrainedSwitchRatherThanASilentOne() {
    Network network = network("A X 10", "X B 10", "A Y 10 5", "Y B 10 5");

    RoutingPlan plan =
        planner.plan(
            network,
            List.of(flow("A", "B", 8)),
            with(RoutingAlgorithm.B4).setDrainedSwitches(List.of("Y")).build(),
            List.of(),
            new PlanningConstraints(
                List.of(), true, List.of("X"), List.of(), ForwardingKind.TUNNEL));

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-Y-B", 8.0));
  }

  @ParameterizedTest
  @EnumSource
  void crossesTheFewestDrainsOnRandomNetworks(RoutingAlgorithm algorithm) {
    for (int seed = 0; seed < 20; seed++) {
      Random random = new Random(seed);
      Network whole = RoutingTestFixtures.randomNetwork(random, 10);
      List<FlowDemand> flows = RoutingTestFixtures.randomFlows(random, whole, 25, 60);
      List<Drain> drains = new ArrayList<>();
      for (int count = 0; count < 3; count++) {
        Link link = whole.link(random.nextInt(whole.linkCount()));
        drains.add(new Drain(link.getFrom(), link.getTo(), true, false));
        drains.add(new Drain("s" + random.nextInt(10), null, true, false));
      }
      Network network = new Network(whole.topology(), drains);
      PlanningSettings settings = with(algorithm).setBudgetMs(seed % 2 * 2000.0).build();
      List<FlowRoute> before = RoutingPlanner.fresh(whole, flows, settings).flows();

      for (List<FlowRoute> installed : List.of(List.<FlowRoute>of(), before)) {
        RoutingPlan plan = planner.plan(network, flows, settings, installed);

        RoutingPlanAssertions.isInstallable(network, plan, settings);
        RoutingPlanAssertions.keepsItsRates(network, plan, settings);
        assertThat(plan.unrouted()).isEmpty();
        plan.flows().forEach(route -> crossesTheFewestDrains(network, route));
      }
    }
  }

  private static void crossesTheFewestDrains(Network network, FlowRoute route) {
    double[] costs = network.avoidingDrains(new double[network.linkCount()]);
    double fewest =
        ShortestPathTree.fromRoot(UsableLinks.allUp(network), ShortestPathTree.TieBreak.FIRST_FOUND)
            .compute(network.switchNumber(route.getSrc()), costs)
            .distance(network.switchNumber(route.getDst()));
    for (PathRate path : route.getPaths()) {
      assertThat(IntStream.of(network.linksOf(path.getNodes())).mapToDouble(l -> costs[l]).sum())
          .isEqualTo(fewest);
    }
  }

  private static PlanningSettings.Builder with(RoutingAlgorithm algorithm) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm.label()).setBudgetMs(0.0);
  }
}
