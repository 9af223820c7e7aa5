package io.interlock.console.api;

import static io.interlock.console.ConsoleTestNetwork.drain;
import static io.interlock.console.ConsoleTestNetwork.flow;
import static io.interlock.console.ConsoleTestNetwork.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.policy.PolicyDrainForecast;
import io.interlock.records.LinkLoad;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class TrafficTotalsTest {
  private static NetworkTrafficLoad loadOn(Network network) {
    return new NetworkTrafficLoad(
        network,
        List.of(flow("video", 80, "ABD"), flow("bulk", 10, ""), flow("lost", 3, "")),
        List.of(flow("bulk", 10, "ABD")),
        List.of(new LinkLoad("A", "B", 25.0)));
  }

  @Test
  void aLinksLoadIsTheSumOverAllOwners() {
    NetworkLoadMap map = NetworkLoadMap.of(loadOn(network(List.of())));

    assertThat(map.links().get(0))
        .isEqualTo(
            new NetworkLoadMap.MapLink("A", "B", 100, 1, 115, 1.15, true, false, 80, 10, 25, null));
    assertThat(map.traffic().maxUtilization()).isEqualTo(1.15);
    assertThat(map.traffic().unmetMbps()).isEqualTo(3);
    assertThat(map.traffic().fallbackFlows().names()).containsExactly("bulk");
    assertThat(map.traffic().droppedFlows().names()).containsExactly("lost");
  }

  @Test
  void trafficOnDeadPathsAndAtAbsentSwitchesShows() {
    TrafficTotals cut = TrafficTotals.of(loadOn(network(List.of(), "AB")), Set.of());

    assertThat(
            List.of(
                cut.unmetMbps(), cut.deadPathMbps(), cut.deadReservedMbps(), cut.maxUtilization()))
        .containsExactly(93.0, 90.0, 25.0, 0.0);
    assertThat(TrafficTotals.of(loadOn(network(List.of())), Set.of("B")).atAbsentSwitchesMbps())
        .isEqualTo(90);
  }

  @Test
  void aPreviewNamesWhatHasNoOtherWay() {
    NetworkTrafficLoad after =
        new NetworkTrafficLoad(
            network(List.of(drain("D"))),
            List.of(flow("stub", 1, "ABDE"), flow("own", 5, "ABD")),
            List.of(),
            List.of());
    PolicyDrainForecast policies =
        new PolicyDrainForecast(List.of("opt(A -> D -> E)"), List.of(), List.of());

    assertThat(DrainPreview.staying(after, true, policies))
        .extracting(DrainOccupant::text)
        .containsExactly(
            "1 flow (stub)",
            "6 fallback pairs (A>E, B>E, C>E, E>A, E>B and 1 more)",
            "1 program route (opt(A -> D -> E))");
  }
}
