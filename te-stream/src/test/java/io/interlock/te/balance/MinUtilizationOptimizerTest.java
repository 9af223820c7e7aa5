package io.interlock.te.balance;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static io.interlock.te.RoutingTestFixtures.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.RoutingTestFixtures;
import io.interlock.te.synthetic.TopologyGenerator;
import io.interlock.te.synthetic.TrafficMatrixGenerator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MinUtilizationOptimizerTest {
  @Test
  void comesWithinAPercentOfTheExactOptimum() {
    for (int seed = 0; seed < 20; seed++) {
      Random random = new Random(seed);
      Network network = RoutingTestFixtures.randomNetwork(random, 5 + seed);
      List<FlowDemand> flows =
          TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), seed);

      double optimum = RoutingPlanner.fresh(network, flows, settings("lp", 0, 0)).maxUtilization();

      assertThat(
              RoutingPlanner.fresh(network, flows, settings("min-mlu", 4, 0)).maxUtilization()
                  / optimum)
          .as("seed %d", seed)
          .isBetween(1 - 1e-6, 1.01);
      assertThat(
              RoutingPlanner.fresh(network, flows, settings("min-mlu", 4, 0.25)).maxUtilization()
                  / optimum)
          .as("seed %d, quantized", seed)
          .isBetween(1 - 1e-6, 1.1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"min-mlu", "lp"})
  void balancesCapacitiesAMillionTimesApart(String algorithm) {
    Network network = network("A B 1", "A C 1000000", "C B 1000000", "B D 1", "B E 3", "E D 3");
    List<FlowDemand> flows = List.of(flow("A", "B", 400000), flow("B", "D", 2));

    RoutingPlan plan = RoutingPlanner.fresh(network, flows, settings(algorithm, 4, 0));

    assertThat(plan.maxUtilization()).isCloseTo(0.5, within(0.002));
  }

  @Test
  void takesTheWidestPathsThatTheLimitAllows() {
    Network network = network("A Z 10", "A B 20", "B Z 20", "A C 60", "C Z 60", "A D 20", "D Z 15");

    RoutingPlan plan =
        RoutingPlanner.fresh(network, List.of(flow("A", "Z", 40)), settings("min-mlu", 2, 0.25));

    assertThat(rates(plan.flows().get(0))).isEqualTo(Map.of("A-C-Z", 30.0, "A-B-Z", 10.0));
  }

  @Test
  void leavesTrafficThatDoesNotMatterToThePeakOnItsShortestPath() {
    Network network = network("A B 10", "B C 100", "C D 100", "B D 100");

    RoutingPlan plan =
        RoutingPlanner.fresh(
            network, List.of(flow("A", "B", 9), flow("B", "D", 60)), settings("min-mlu", 4, 0.25));

    assertThat(rates(plan.flows().get(1))).isEqualTo(Map.of("B-D", 60.0));
  }

  @Test
  void refusesAProgramTooLargeToSolve() {
    Network network =
        new Network(TopologyGenerator.generate(TopologyGenerator.Shape.RANDOM, 300, 900, 10, 1));
    List<FlowDemand> flows = TrafficMatrixGenerator.gravity(network, 3000, 1);

    assertThatThrownBy(() -> RoutingPlanner.fresh(network, flows, settings("lp", 0, 0)))
        .hasMessageContaining("use min-mlu");
  }
}
