package io.interlock.te.b4;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static io.interlock.te.RoutingTestFixtures.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingPlanner;
import io.interlock.te.RoutingTestFixtures;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MaxMinFairAllocatorTest {
  private static final Network FOUR_SITES =
      network("A B 10000", "A C 10000", "C B 10000", "A D 5000 10", "D C 5000");
  private static final List<FlowDemand> TWO_GROUPS =
      List.of(
          flow("FG1", "A", "B", new AppDemand(10.0, 15000.0), new AppDemand(1.0, 5000.0)),
          flow("FG2", "A", "C", new AppDemand(0.5, 10000.0)));

  @Test
  void findsThePapersTunnels() {
    List<FlowRoute> routes = plan(FOUR_SITES, TWO_GROUPS, 4, 0);

    assertThat(rates(routes.get(0)))
        .isEqualTo(Map.of("A-B", 10000.0, "A-C-B", 8333.3, "A-D-C-B", 1666.7));
    assertThat(rates(routes.get(1))).isEqualTo(Map.of("A-C", 1666.7, "A-D-C", 3333.3));
  }

  @Test
  void findsThePapersQuantizedSplits() {
    List<FlowRoute> routes = plan(FOUR_SITES, TWO_GROUPS, 4, 0.5);

    assertThat(rates(routes.get(0))).isEqualTo(Map.of("A-B", 10000.0, "A-C-B", 10000.0));
    assertThat(rates(routes.get(1))).isEqualTo(Map.of("A-D-C", 5000.0));
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "2, 0", "100, 0", "4, 4", "3, 2"})
  void givesTheFairSharesOfTheLiteralAlgorithm(int paths, int quanta) {
    for (int seed = 0; seed < 25; seed++) {
      Random random = new Random(seed);
      Network network = RoutingTestFixtures.randomNetwork(random, 4 + seed % 5);
      List<FlowDemand> flows = RoutingTestFixtures.randomFlows(random, network, 10, 200);

      List<FlowRoute> routes = plan(network, flows, paths, quanta == 0 ? 0 : 1.0 / quanta);

      double[] expected = ReferenceB4Allocator.fairShares(network, flows, paths, quanta);
      for (int flow = 0; flow < expected.length; flow++) {
        assertThat(
                FairShareConverter.of(
                    flows.get(flow), FlowRates.rateMbps(routes.get(flow).getPaths())))
            .as("seed %d, flow %d", seed, flow)
            .isCloseTo(expected[flow], within(1e-6));
      }
    }
  }

  @Test
  void sharesATinyLinkExactlyAfterAHeavyFlowIsSatisfied() {
    List<FlowDemand> flows =
        List.of(
            flow("heavy", "A", "C", new AppDemand(1e9, 0.25)),
            flow("light", "A", "C", new AppDemand(1e-7, 1e6)),
            flow("scavenger", "A", "B", new AppDemand(0.0, 1e7)));

    List<FlowRoute> routes = plan(network("A B 1000000", "B C 1"), flows, 4, 0.25);

    double[] expected = {0.25, 0.75, 999999};
    for (int flow = 0; flow < expected.length; flow++) {
      assertThat(FlowRates.rateMbps(routes.get(flow).getPaths()) / expected[flow])
          .isCloseTo(1, within(1e-9));
    }
  }

  @Test
  void losesLittleByEstimatingQuantaInsteadOfTryingEach() {
    double tried = 0;
    double estimated = 0;
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      RoutingGraph graph = RoutingGraph.of(RoutingTestFixtures.randomNetwork(random, 12));
      TrafficDemands traffic =
          new TrafficDemands(
              graph, RoutingTestFixtures.randomFlows(random, graph.network(), 150, 30));
      MaxMinFairAllocator allocator = new MaxMinFairAllocator(graph, traffic);
      MultipathRoute[] exact = allocator.allocate(new PathSplitLimits(4, 0));
      PathSplitQuantizer quantizer = new PathSplitQuantizer(allocator, graph, traffic, 4);

      tried += carriedMbps(allocator.withFairRates(quantizer.quantize(exact, true)));
      estimated += carriedMbps(allocator.withFairRates(quantizer.quantize(exact, false)));
    }
    assertThat(estimated).isGreaterThan(0.98 * tried);
  }

  private static double carriedMbps(MultipathRoute[] routes) {
    return Arrays.stream(routes).mapToDouble(MultipathRoute::totalMbps).sum();
  }

  private static List<FlowRoute> plan(
      Network network, List<FlowDemand> flows, int paths, double quantum) {
    return RoutingPlanner.fresh(network, flows, settings("b4", paths, quantum)).flows();
  }
}
