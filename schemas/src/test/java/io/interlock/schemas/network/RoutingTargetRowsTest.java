package io.interlock.schemas.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.records.routing.StoredTarget;
import io.interlock.schemas.wire.Codec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

class RoutingTargetRowsTest {
  private final NavigableMap<String, SpecificRecord> rows = new TreeMap<>();
  private final RoutingTargetRows targets = new RoutingTargetRows(rows);

  @Test
  void everyTargetReadsBackAsItWasPutWhateverChanges() {
    Random random = new Random(1);
    List<FlowRoute> flows = new ArrayList<>();
    Map<String, RoutingTarget> expected = new TreeMap<>();
    for (int round = 0; round < 300; round++) {
      flows.replaceAll(flow -> route(flow.getId(), via(flow), random));
      for (int changes = random.nextInt(4); changes > 0; changes--) {
        int place = random.nextInt(flows.size() + 1);
        switch (place == flows.size() ? 0 : random.nextInt(5)) {
          case 0, 1 -> flows.add(place, route("f" + round + "." + changes, "B", random));
          case 2 -> flows.remove(place);
          case 3 -> flows.set(place, route(flows.get(place).getId(), "C" + round, random));
          default -> Collections.swap(flows, 0, place);
        }
      }
      String key = "target" + random.nextInt(3);
      expected.put(key, target(flows));

      targets.put(
          key, target(flows), (row, value) -> rows.put(row, Codec.decode(Codec.encode(value))));

      assertThat(new RoutingTargetRows(rows).all()).isEqualTo(expected);
    }
  }

  @Test
  void newRatesOnTheSamePathsLeaveTheBaseAlone() {
    Random random = new Random(2);
    Supplier<RoutingTarget> next =
        () -> target(IntStream.range(0, 50).mapToObj(n -> route("f" + n, "B", random)).toList());
    targets.put("target", next.get(), rows::put);
    rows.clear();

    targets.put("target", next.get(), rows::put);

    assertThat(rows).containsOnlyKeys("target");
    assertThat(((StoredTarget) rows.get("target")).getFlows().getRerouted()).isEmpty();
  }

  @Test
  void readsATargetThatWasStoredWhole() {
    RoutingTarget whole = target(List.of(route("f", "B", new Random(3))));
    rows.put("target", whole);

    assertThat(new RoutingTargetRows(rows).all()).isEqualTo(Map.of("target", whole));
  }

  private static String via(FlowRoute flow) {
    return flow.getPaths().get(0).getNodes().get(1);
  }

  private static FlowRoute route(String id, String via, Random random) {
    PathRate path = new PathRate(List.of("A", via, "D"), random.nextDouble());
    Double demandMbps = random.nextBoolean() ? null : random.nextDouble();
    return new FlowRoute(id, "A", "D", demandMbps, List.of(path), 1.0, null);
  }

  private static RoutingTarget target(List<FlowRoute> flows) {
    return new RoutingTarget(1L, 1L, 0L, 1L, "test", List.copyOf(flows), List.of(), List.of());
  }
}
