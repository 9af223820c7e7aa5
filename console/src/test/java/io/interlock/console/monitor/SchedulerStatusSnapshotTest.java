package io.interlock.console.monitor;

import static io.interlock.console.ConsoleTestNetwork.flow;
import static io.interlock.console.ConsoleTestNetwork.output;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.console.ConsoleTestNetwork;
import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Steering;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SchedulerStatusSnapshotTest {
  private final List<FlowRoute> flows = List.of(flow("video", 40, "ABD"));

  @Test
  void theNewestTargetStandsInForLostRoutesOnlyIfRoutingIsInstalled() {
    assertThat(presumedRoutes(new ConsoleTestNetwork().splitFlow())).isEqualTo(flows);
    assertThat(presumedRoutes(new ConsoleTestNetwork().transit("B", "program", 3072, output("D"))))
        .isEmpty();
  }

  private List<FlowRoute> presumedRoutes(ConsoleTestNetwork held) {
    RoutingTarget target = new RoutingTarget();
    target.put("flows", flows);
    return new SchedulerStatusSnapshot(
            new Steering(),
            List.of(),
            Optional.of(target),
            List.of(),
            List.of(),
            List.of(),
            held.tables())
        .presumedRoutes();
  }
}
