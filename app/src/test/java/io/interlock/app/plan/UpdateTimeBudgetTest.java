package io.interlock.app.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import io.interlock.update.cost.UpdateTimeEstimator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The planner's budget, held against the real scheduler on random networks. */
class UpdateTimeBudgetTest {
  private final UpdateTimeEstimator scheduler = new UpdateTimeEstimator();
  private final RoutingPlanner planner = new RoutingPlanner(scheduler);

  @ParameterizedTest
  @ValueSource(strings = {"b4", "min-mlu", "dsrsu", "emcf", "ecmp"})
  void holdsOverChangingTrafficAndUnequalSwitches(String algorithm) {
    int flowsMoved = 0;
    for (int seed = 0; seed < 6; seed++) {
      Network network = network(6 + seed, seed);
      List<FlowDemand> flows =
          TrafficMatrixGenerator.atLoad(
              network,
              TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), seed),
              1 + seed / 4.0);
      double budgetMs = 100 + 30 * seed;
      List<FlowRoute> installed = ospf(network, flows);
      for (int interval = 0; interval < 3; interval++) {
        RoutingPlan plan =
            planner.plan(
                network,
                TrafficMatrixGenerator.withNoise(flows, 0.2, interval),
                settings(algorithm, budgetMs),
                installed);

        assertThat(scheduler.elapsedMs(network, installed, plan.flows()))
            .as("seed %d, interval %d", seed, interval)
            .isLessThanOrEqualTo(budgetMs);
        assertThat(algorithm.equals("b4") ? plan.maxUtilization() - 1 : plan.lostMbps())
            .isLessThan(1e-7);
        flowsMoved += plan.flowsMoved();
        installed = plan.flows();
      }
    }
    assertThat(flowsMoved).isGreaterThan(20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"b4", "min-mlu"})
  void holdsWhereSoManyFlowsShareTunnelsThatOnlyTheMovesAreRehearsed(String algorithm) {
    Network network = network(12, 7);
    List<FlowDemand> flows =
        TrafficMatrixGenerator.atLoad(
            network, TrafficMatrixGenerator.elephantsAndMice(network, 1500, 7), 1.2);
    List<FlowRoute> installed = ospf(network, flows);

    RoutingPlan plan = planner.plan(network, flows, settings(algorithm, 300), installed);

    assertThat(plan.maxUtilization()).isLessThan(1.1);
    assertThat(plan.updateMs()).hasValue(scheduler.elapsedMs(network, installed, plan.flows()));
    assertThat(plan.updateMs().orElseThrow()).isLessThanOrEqualTo(300);
  }

  private static Network network(int switches, int seed) {
    Topology even =
        TopologyGenerator.generate(
            TopologyGenerator.Shape.RANDOM, switches, 2 * switches, 100, seed);
    Random random = new Random(seed);
    List<Switch> uneven =
        even.getSwitches().stream()
            .map(
                node ->
                    Switch.newBuilder(node)
                        .setInsertMs(1 + random.nextInt(10))
                        .setModifyMs(3 + random.nextInt(15))
                        .build())
            .toList();
    return new Network(
        LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(uneven, even.getLinks()))));
  }

  private static List<FlowRoute> ospf(Network network, List<FlowDemand> flows) {
    return RoutingPlanner.fresh(network, flows, settings("ospf", 0)).flows();
  }

  private static PlanningSettings settings(String algorithm, double budgetMs) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm).setBudgetMs(budgetMs).build();
  }
}
