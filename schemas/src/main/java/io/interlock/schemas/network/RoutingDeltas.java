package io.interlock.schemas.network;

import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.routing.RoutingDelta;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Tells a routing by how it differs from another. From one interval to the next every demand
 * changes and few paths do, and paths are most of a routing's size.
 */
public final class RoutingDeltas {
  /** In place of a flow's place in the base. */
  private static final int REROUTED = Integer.MIN_VALUE;

  private RoutingDeltas() {}

  public static RoutingDelta between(List<FlowRoute> base, List<FlowRoute> flows) {
    int paths = flows.stream().mapToInt(flow -> flow.getPaths().size()).sum();
    ByteBuffer rates =
        ByteBuffer.allocate(flows.size() * (Integer.BYTES + Double.BYTES) + paths * Double.BYTES);
    List<FlowRoute> rerouted = new ArrayList<>();
    Map<String, Integer> places = new HashMap<>();
    int expected = 0;
    for (FlowRoute flow : flows) {
      int place = placeOf(flow.getId(), expected, base, places);
      // NaN stands for no demand, so a flow that states it as one has to travel whole.
      if (place < 0
          || !hasSamePaths(base.get(place), flow)
          || base.get(place).getWeight() != flow.getWeight()
          || flow.getDemandMbps().orElse(0.0).isNaN()) {
        rates.putInt(REROUTED);
        rerouted.add(flow);
      } else {
        rates.putInt(place - expected).putDouble(flow.getDemandMbps().orElse(Double.NaN));
        flow.getPaths().forEach(path -> rates.putDouble(path.getRateMbps()));
        expected = place;
      }
      expected++;
    }
    return new RoutingDelta(rates.flip(), rerouted);
  }

  /** The flows that the delta was made from. They share their paths with the base's. */
  public static List<FlowRoute> apply(List<FlowRoute> base, RoutingDelta delta) {
    List<FlowRoute> flows = new ArrayList<>(base.size());
    Iterator<FlowRoute> rerouted = delta.getRerouted().iterator();
    ByteBuffer rates = delta.getRates().duplicate();
    for (int place = 0; rates.hasRemaining(); place++) {
      int shift = rates.getInt();
      if (shift == REROUTED) {
        flows.add(rerouted.next());
      } else {
        place += shift;
        flows.add(withRates(base.get(place), rates));
      }
    }
    return flows;
  }

  /** Whether two routes are of the same flow, and list the same paths in the same order. */
  public static boolean hasSamePaths(FlowRoute one, FlowRoute other) {
    boolean same =
        one.getId().equals(other.getId())
            && one.getSrc().equals(other.getSrc())
            && one.getDst().equals(other.getDst())
            && one.getDscp().equals(other.getDscp())
            && one.getPaths().size() == other.getPaths().size();
    for (int at = 0; same && at < one.getPaths().size(); at++) {
      same = one.getPaths().get(at).getNodes().equals(other.getPaths().get(at).getNodes());
    }
    return same;
  }

  /** Flows mostly keep their order, so the index is built only once one is out of its place. */
  private static int placeOf(
      String id, int expected, List<FlowRoute> base, Map<String, Integer> index) {
    if (expected < base.size() && base.get(expected).getId().equals(id)) {
      return expected;
    }
    if (index.isEmpty()) {
      IntStream.range(0, base.size()).forEach(place -> index.put(base.get(place).getId(), place));
    }
    return index.getOrDefault(id, -1);
  }

  private static FlowRoute withRates(FlowRoute old, ByteBuffer rates) {
    double demandMbps = rates.getDouble();
    List<PathRate> paths = new ArrayList<>(old.getPaths().size());
    old.getPaths().forEach(path -> paths.add(new PathRate(path.getNodes(), rates.getDouble())));
    return new FlowRoute(
        old.getId(),
        old.getSrc(),
        old.getDst(),
        Double.isNaN(demandMbps) ? null : demandMbps,
        paths,
        old.getWeight(),
        old.getDscp().orElse(null));
  }
}
