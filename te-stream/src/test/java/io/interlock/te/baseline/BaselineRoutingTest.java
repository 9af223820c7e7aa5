package io.interlock.te.baseline;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static io.interlock.te.RoutingTestFixtures.rates;
import static io.interlock.te.RoutingTestFixtures.settings;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingPlanner;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BaselineRoutingTest {
  private static final Network TRIANGLE = network("A B 100", "A C 100", "C B 100");

  @Test
  void ospfFollowsIgpWeightsRatherThanLatency() {
    List<Link> links = new ArrayList<>(TRIANGLE.topology().getLinks());
    links.set(0, Link.newBuilder(links.get(0)).setIgpWeight(5.0).build());
    Network network = new Network(new Topology(TRIANGLE.topology().getSwitches(), links));

    assertThat(rates(plan(network, settings("ospf", 4, 0.25), flow("A", "B", 500)).get(0)))
        .isEqualTo(Map.of("A-C-B", 500.0));
  }

  @Test
  void ecmpSplitsEvenlyAtEachHopAndNotOverPaths() {
    Network network =
        network("A B 9", "B Z 9 2", "A C 9", "C D 9", "C E 9", "D Z 9", "E Z 9", "A Z 9 4");

    assertThat(rates(plan(network, settings("ecmp", 0, 0), flow("A", "Z", 8)).get(0)))
        .isEqualTo(Map.of("A-B-Z", 4.0, "A-C-D-Z", 2.0, "A-C-E-Z", 2.0));
  }

  @Test
  void ecmpGivesExactLoadsWhereThereAreABillionPaths() {
    List<String> links = new ArrayList<>();
    for (int stage = 0; stage < 30; stage++) {
      for (String side : List.of("up", "down")) {
        links.add("n" + stage + " " + side + stage + " 10");
        links.add(side + stage + " n" + (stage + 1) + " 10");
      }
    }
    Network network = network(links.toArray(String[]::new));

    List<FlowRoute> routes = plan(network, settings("ecmp", 0, 0), flow("n0", "n30", 8));

    assertThat(FlowRates.loadsMbps(network, routes)).containsOnly(0, 4);
  }

  @Test
  void dsrsuMovesAFlowOnlyIfItIsAtMostLambdaOfTheFreeCapacity() {
    List<FlowRoute> routes = plan(TRIANGLE, settings("dsrsu", 4, 0.25), sized(70, 60));

    assertThat(routes.stream().map(route -> rates(route).keySet().iterator().next()))
        .containsExactly("A-B", "A-C-B");
  }

  @Test
  void dsrsuCountsAFlowsOwnShareAsFreeAndSoLeavesALoneFlowAlone() {
    assertThat(rates(plan(TRIANGLE, settings("dsrsu", 4, 0.25), sized(50)).get(0)))
        .containsOnlyKeys("A-B");
  }

  @Test
  void grsuDoesNotSeeTheRoomThatAMoveLeftBehind() {
    FlowDemand[] flows = sized(30, 10, 10, 10, 10, 10);

    assertThat(
            FlowRates.maxUtilization(TRIANGLE, plan(TRIANGLE, settings("dsrsu", 4, 0.25), flows)))
        .isEqualTo(0.4);
    assertThat(FlowRates.maxUtilization(TRIANGLE, plan(TRIANGLE, settings("grsu", 4, 0.25), flows)))
        .isEqualTo(0.7);
  }

  @Test
  void emcfMovesOnlyTheLargestFifth() {
    List<FlowRoute> routes = plan(TRIANGLE, settings("emcf", 4, 0.25), sized(20, 20, 30, 20, 20));

    assertThat(rates(routes.get(2))).containsOnlyKeys("A-C-B");
    assertThat(FlowRates.maxUtilization(TRIANGLE, routes)).isEqualTo(0.8);
  }

  private static FlowDemand[] sized(double... demandsMbps) {
    return IntStream.range(0, demandsMbps.length)
        .mapToObj(flow -> flow("f" + flow, "A", "B", new AppDemand(1.0, demandsMbps[flow])))
        .toArray(FlowDemand[]::new);
  }

  private static List<FlowRoute> plan(
      Network network, PlanningSettings settings, FlowDemand... flows) {
    return RoutingPlanner.fresh(network, List.of(flows), settings).flows();
  }
}
