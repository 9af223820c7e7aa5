package io.interlock.console.monitor;

import static io.interlock.console.ConsoleTestNetwork.flow;
import static io.interlock.console.ConsoleTestNetwork.output;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.console.ConsoleTestNetwork;
import io.interlock.journal.streams.StoredRows;
import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingTarget;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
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
    SortedMap<String, SpecificRecord> rows = new TreeMap<>();
    rows.put("target/routing", new RoutingTarget(1L, 1L, 0L, 1L, "", flows, List.of(), List.of()));
    Stream.of("A", "B", "C", "D")
        .flatMap(id -> held.tables().entriesOf(id).stream())
        .forEach(entry -> rows.put("entry/" + rows.size(), entry));
    StoredRows stored =
        keys -> {
          SortedMap<String, SpecificRecord> some = new TreeMap<>(rows);
          some.keySet().removeIf(keys.negate());
          return some;
        };
    return new SchedulerStatusSnapshot(stored, nanos -> {}).presumedRoutes();
  }
}
