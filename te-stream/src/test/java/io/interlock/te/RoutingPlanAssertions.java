package io.interlock.te;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.List;

/** Assertions that every plan must pass, checked from its records alone. */
public final class RoutingPlanAssertions {
  private RoutingPlanAssertions() {}

  /** Paths are real and simple, splits are within their limits, and tunnels fit the tables. */
  public static void isInstallable(Network network, RoutingPlan plan, PlanningSettings settings) {
    for (FlowRoute route : plan.flows()) {
      double totalMbps = FlowRates.rateMbps(route.getPaths());
      assertThat(totalMbps).isLessThanOrEqualTo(route.getDemandMbps().orElseThrow() * (1 + 1e-9));
      assertThat(settings.getPaths() == 0 || route.getPaths().size() <= settings.getPaths())
          .isTrue();
      for (PathRate path : route.getPaths()) {
        assertThat(path.getNodes())
            .startsWith(route.getSrc())
            .endsWith(route.getDst())
            .doesNotHaveDuplicates();
        assertThat(
                Arrays.stream(network.linksOf(path.getNodes()))
                    .allMatch(l -> network.capacityMbps(l) > 0))
            .isTrue();
        if (settings.getQuantum() > 0) {
          double quanta = path.getRateMbps() / totalMbps / settings.getQuantum();
          assertThat(quanta).isCloseTo(Math.rint(quanta), within(1e-4));
        }
      }
    }
    List<List<String>> tunnels =
        plan.flows().stream()
            .flatMap(route -> route.getPaths().stream())
            .map(PathRate::getNodes)
            .distinct()
            .toList();
    for (var node : network.topology().getSwitches()) {
      assertThat(tunnels.stream().filter(path -> path.indexOf(node.getId()) > 0).count())
          .isLessThanOrEqualTo(node.getRuleCapacity().orElse(Integer.MAX_VALUE));
    }
  }

  /** Under B4 the rates fit the links, and under any other algorithm no flow is limited. */
  public static void keepsItsRates(Network network, RoutingPlan plan, PlanningSettings settings) {
    if (settings.getAlgorithm().equals("b4")) {
      assertThat(FlowRates.maxUtilization(network, plan.flows()))
          .isLessThan(1 - settings.getHeadroom() + 1e-7);
    } else {
      assertThat(plan.flows())
          .filteredOn(FlowRates::isLimited)
          .allMatch(route -> route.getPaths().isEmpty());
    }
  }

  /** Every limited flow crosses a full link. */
  public static void limitsOnlyAtFullLinks(Network network, RoutingPlan plan) {
    double[] loadsMbps = FlowRates.loadsMbps(network, plan.flows());
    assertThat(plan.flows())
        .filteredOn(route -> FlowRates.isLimited(route) && !route.getPaths().isEmpty())
        .allMatch(
            route ->
                route.getPaths().stream()
                    .flatMapToInt(path -> Arrays.stream(network.linksOf(path.getNodes())))
                    .anyMatch(link -> loadsMbps[link] >= 0.999 * network.capacityMbps(link)));
  }
}
