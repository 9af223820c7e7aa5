package io.interlock.te.synthetic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.FailureImpactAnalysis;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.RoutingTestFixtures;
import io.interlock.te.synthetic.TopologyGenerator.Shape;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SyntheticNetworkTest {
  private static final Network NETWORK =
      new Network(TopologyGenerator.generate(Shape.WAN, 15, 25, 100, 1));

  @ParameterizedTest
  @EnumSource
  void makesANetworkOfTheSizeAskedThatNoSingleFailureDivides(Shape shape) {
    Network network = new Network(TopologyGenerator.generate(shape, 12, 15, 100, 3));
    List<FlowDemand> flows =
        TrafficMatrixGenerator.gravity(network, TrafficMatrixGenerator.pairs(network), 3);

    assertThat(
            FailureImpactAnalysis.sweep(
                network,
                cut ->
                    RoutingPlanner.fresh(cut, flows, RoutingTestFixtures.settings("ospf", 1, 0))))
        .hasSize(15)
        .allMatch(impact -> impact.unroutedFlows() == 0);
  }

  @Test
  void dependsOnTheSeedAndNothingElse() {
    assertThat(TopologyGenerator.generate(Shape.WAN, 15, 25, 100, 1))
        .isEqualTo(NETWORK.topology())
        .isNotEqualTo(TopologyGenerator.generate(Shape.WAN, 15, 25, 100, 2));
    assertThat(TrafficMatrixGenerator.gravity(NETWORK, 50, 1))
        .hasSize(50)
        .isEqualTo(TrafficMatrixGenerator.gravity(NETWORK, 50, 1))
        .isNotEqualTo(TrafficMatrixGenerator.gravity(NETWORK, 50, 2));
  }

  @Test
  void loadsShortestPathsAsStated() {
    List<FlowDemand> flows =
        TrafficMatrixGenerator.atLoad(NETWORK, TrafficMatrixGenerator.gravity(NETWORK, 210, 1), 3);

    assertThat(
            RoutingPlanner.fresh(NETWORK, flows, RoutingTestFixtures.settings("ospf", 1, 0))
                .maxUtilization())
        .isCloseTo(3, within(1e-9));
  }

  @Test
  void givesAFifthOfTheFlowsFourFifthsOfTheTraffic() {
    List<Double> sizes =
        TrafficMatrixGenerator.elephantsAndMice(NETWORK, 5000, 1).stream()
            .map(FlowRates::demandMbps)
            .sorted()
            .toList();

    double largest = sizes.stream().skip(4000).mapToDouble(size -> size).sum();

    assertThat(largest / sizes.stream().mapToDouble(size -> size).sum())
        .isCloseTo(0.8, within(0.01));
  }
}
