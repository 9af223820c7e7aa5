package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.AppDemand;
import io.interlock.records.Drain;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkLoad;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FallbackAdmissionTest {
  /** No tunnel can end at C. */
  private static final Network LINE = full(network("A B 10", "B C 10"), "C");

  private final RoutingPlanner planner = new RoutingPlanner(new FakeRerouteTimeEstimator(1));

  @ParameterizedTest
  @EnumSource
  void countsAFlowWithNoTunnelWhereItGoes(RoutingAlgorithm algorithm) {
    RoutingPlan plan = fresh(LINE, algorithm, flow("A", "B", 5), flow("A", "C", 3));

    assertThat(plan.unrouted()).containsExactly("A>C");
    assertThat(plan.flows().get(1).getPaths()).isEmpty();
    assertThat(onFallback(plan)).containsExactly(Map.of("A-B-C", 3.0));
    assertThat(plan.maxUtilization()).isCloseTo(0.8, within(1e-9));
  }

  @ParameterizedTest
  @EnumSource(
      names = {"OSPF", "ECMP"},
      mode = EnumSource.Mode.EXCLUDE)
  void plansTheOthersAroundItAndThenStaysPut(RoutingAlgorithm algorithm) {
    Network network = full(network("A B 10", "B C 10", "A X 10", "X B 10"), "C");
    List<FlowDemand> flows = List.of(flow("A", "B", 6), flow("A", "C", 7));

    RoutingPlan plan = planner.plan(network, flows, settings(algorithm), List.of());
    RoutingPlan next = planner.plan(network, flows, settings(algorithm), plan.flows());

    assertThat(onFallback(plan)).containsExactly(Map.of("A-B-C", 7.0));
    assertThat(plan.carriedMbps()).isCloseTo(6, within(1e-6));
    assertThat(plan.maxUtilization()).isLessThan(1 + 1e-9);
    assertThat(next.flowsMoved()).isZero();
    assertThat(next.onFallback()).isEqualTo(plan.onFallback());
  }

  @Test
  void admitsUnderB4OnlyAFlowWithinItsFairShare() {
    RoutingPlan modest = fresh(LINE, RoutingAlgorithm.B4, flow("A", "B", 100), flow("A", "C", 3));
    RoutingPlan greedy = fresh(LINE, RoutingAlgorithm.B4, flow("A", "B", 100), flow("A", "C", 8));

    assertThat(onFallback(modest)).containsExactly(Map.of("A-B-C", 3.0));
    assertThat(rates(modest.flows().get(0))).isEqualTo(Map.of("A-B", 7.0));
    assertThat(greedy.onFallback()).isEmpty();
    assertThat(rates(greedy.flows().get(0))).isEqualTo(Map.of("A-B", 10.0));
  }

  @Test
  void givesTheLastRoomToTheFlowThatHasItNow() {
    List<FlowDemand> flows = List.of(flow("A", "C", 7), flow("B", "C", 6));

    assertThat(onFallback(plan(LINE, flows, PlanningConstraints.NONE)))
        .containsExactly(Map.of("B-C", 6.0));
    assertThat(
            onFallback(
                plan(
                    LINE,
                    flows,
                    new PlanningConstraints(
                        List.of(), true, List.of(), List.of("A>C"), ForwardingKind.TUNNEL))))
        .containsExactly(Map.of("A-B-C", 7.0));
  }

  @Test
  void leavesATablesLastEntryWithItsFlowUntilAnotherIsClearlyLarger() {
    Network network = RoutingTestFixtures.withRuleCapacity(LINE, Map.of("C", 1));
    List<FlowRoute> installed =
        fresh(network, RoutingAlgorithm.B4, flow("A", "C", 3), flow("B", "C", 2.9)).flows();
    PlanningSettings settings = settings(RoutingAlgorithm.B4);

    RoutingPlan close =
        planner.plan(network, List.of(flow("A", "C", 2.9), flow("B", "C", 3)), settings, installed);
    RoutingPlan clear =
        planner.plan(network, List.of(flow("A", "C", 2), flow("B", "C", 3)), settings, installed);

    assertThat(close.unrouted()).containsExactly("B>C");
    assertThat(close.flowsMoved()).isZero();
    assertThat(clear.unrouted()).containsExactly("A>C");
    assertThat(clear.flowsMoved()).isEqualTo(2);
  }

  @Test
  void dropsAFlowThatTheFallbackCannotCarry() {
    List<FlowDemand> one = List.of(flow("A", "C", 3));
    List<FlowDemand> pair =
        List.of(flow("A", "C", 3), flow("idle", "A", "C", new AppDemand(1.0, 0.0)));
    Network forced = new Network(LINE.topology(), List.of(new Drain("B", null, true, true)));
    List<LinkLoad> reserved = List.of(new LinkLoad("B", "C", 8.0));

    assertThat(
            List.of(
                plan(
                    LINE,
                    one,
                    new PlanningConstraints(
                        List.of(), false, List.of(), List.of(), ForwardingKind.TUNNEL)),
                plan(
                    LINE,
                    one,
                    new PlanningConstraints(
                        List.of(), true, List.of("B"), List.of(), ForwardingKind.TUNNEL)),
                plan(
                    LINE,
                    one,
                    new PlanningConstraints(
                        reserved, true, List.of(), List.of(), ForwardingKind.TUNNEL)),
                plan(LINE, pair, PlanningConstraints.NONE),
                plan(forced, one, PlanningConstraints.NONE)))
        .allSatisfy(
            plan -> {
              assertThat(plan.unrouted()).containsExactly("A>C");
              assertThat(plan.onFallback()).isEmpty();
            });
  }

  @Test
  void followsTheFallbackAroundADrainAndNamesTheOneItNeeds() {
    Network network = full(network("A B 10", "A X 10", "X B 10", "B C 10"), "C");
    List<Drain> drains =
        List.of(new Drain("A", "B", true, false), new Drain("B", "C", true, false));

    RoutingPlan plan =
        fresh(new Network(network.topology(), drains), RoutingAlgorithm.B4, flow("A", "C", 3));

    assertThat(onFallback(plan)).containsExactly(Map.of("A-X-B-C", 3.0));
    assertThat(plan.stillNeeded()).containsExactly("link B>C");
  }

  @Test
  void overloadsNothingUnderB4AndSettlesOnRandomNetworks() {
    PlanningSettings settings = settings(RoutingAlgorithm.B4);
    for (int seed = 0; seed < Integer.getInteger("seeds", 25); seed++) {
      Random random = new Random(seed);
      Network network =
          RoutingTestFixtures.withRuleCapacity(
              RoutingTestFixtures.randomNetwork(random, 10),
              Map.of("s0", 2, "s1", 3, "s2", seed % 4));
      List<FlowDemand> flows =
          RoutingTestFixtures.randomFlows(random, network, 25, 20 + seed % 25 * 2);
      List<LinkLoad> reserved = List.of(new LinkLoad("s0", "s1", 15.0));
      List<FlowRoute> installed = List.of();
      List<String> ids = List.of();
      int moved = 0;
      for (int interval = 0; interval < 5; interval++) {
        RoutingPlan plan =
            planner.plan(
                network,
                flows,
                settings,
                installed,
                new PlanningConstraints(reserved, true, List.of(), ids, ForwardingKind.TUNNEL));

        RoutingPlanAssertions.isInstallable(network, plan, settings);
        assertThat(plan.maxUtilization()).as("seed %s", seed).isLessThan(1 + 1e-7);
        installed = plan.flows();
        ids = plan.onFallback().stream().map(FlowRoute::getId).toList();
        moved = plan.flowsMoved();
        assertThat(plan.unrouted()).containsAll(ids);
      }
      assertThat(moved).as("seed %s", seed).isZero();
    }
  }

  private RoutingPlan plan(
      Network network, List<FlowDemand> flows, PlanningConstraints constraints) {
    return planner.plan(network, flows, settings(RoutingAlgorithm.B4), List.of(), constraints);
  }

  private static RoutingPlan fresh(
      Network network, RoutingAlgorithm algorithm, FlowDemand... flows) {
    return RoutingPlanner.fresh(network, List.of(flows), settings(algorithm));
  }

  private static PlanningSettings settings(RoutingAlgorithm algorithm) {
    return RoutingTestFixtures.settings(algorithm.label(), 4, 0.25);
  }

  private static Network full(Network network, String id) {
    return RoutingTestFixtures.withRuleCapacity(network, Map.of(id, 0));
  }

  private static List<Map<String, Double>> onFallback(RoutingPlan plan) {
    return plan.onFallback().stream().map(RoutingTestFixtures::rates).toList();
  }
}
