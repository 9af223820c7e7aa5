package io.interlock.te;

import io.interlock.records.Allocation;
import io.interlock.records.FlowAllocation;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.wire.Chunks;
import io.interlock.te.b4.FairShareConverter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Turns a plan into the rates that enforcers on hosts apply, for each flow and application. */
public final class HostRateAllocations {
  /** An upper bound on a flow's encoded size, apart from its names and its applications. */
  private static final int FLOW_OVERHEAD_BYTES = 64;

  private HostRateAllocations() {}

  public static FlowAllocation of(FlowDemand demand, FlowRoute route) {
    double rateMbps = FlowRates.rateMbps(route.getPaths());
    double share = FairShareConverter.of(demand, rateMbps);
    return new FlowAllocation(
        demand.getId(),
        demand.getSrc(),
        demand.getDst(),
        demand.getDscp().orElse(null),
        rateMbps,
        Double.isFinite(share) ? share : null,
        demand.getApps().stream().map(app -> FairShareConverter.rateMbps(app, share)).toList());
  }

  /** The allocations of the flows that have a tunnel or take the fallback. */
  static List<FlowAllocation> of(List<FlowDemand> demands, RoutingPlan plan) {
    Map<String, FlowRoute> onFallback = new HashMap<>();
    plan.onFallback().forEach(route -> onFallback.put(route.getId(), route));
    List<FlowRoute> routes =
        plan.flows().stream().map(route -> onFallback.getOrDefault(route.getId(), route)).toList();
    return IntStream.range(0, routes.size())
        .filter(flow -> !routes.get(flow).getPaths().isEmpty())
        .mapToObj(flow -> of(demands.get(flow), routes.get(flow)))
        .toList();
  }

  /**
   * Divides the flows among one or more records. Each is small enough to travel without chunks, so
   * that a plain Kafka consumer can read it.
   */
  static List<Allocation> toRecords(long plan, long intervalTimeMs, List<FlowAllocation> flows) {
    List<List<FlowAllocation>> parts = new ArrayList<>();
    int first = 0;
    long bytes = FLOW_OVERHEAD_BYTES;
    for (int flow = 0; flow < flows.size(); flow++) {
      long added = maxEncodedBytes(flows.get(flow));
      if (flow > first && bytes + added > Chunks.MAX_WHOLE_BYTES) {
        parts.add(flows.subList(first, flow));
        first = flow;
        bytes = FLOW_OVERHEAD_BYTES;
      }
      bytes += added;
    }
    parts.add(flows.subList(first, flows.size()));
    return IntStream.range(0, parts.size())
        .mapToObj(part -> new Allocation(plan, intervalTimeMs, part, parts.size(), parts.get(part)))
        .toList();
  }

  /** An upper bound on the flow's encoded size. A character takes at most three bytes of UTF-8. */
  private static long maxEncodedBytes(FlowAllocation flow) {
    long characters =
        (long) flow.getId().length() + flow.getSrc().length() + flow.getDst().length();
    return FLOW_OVERHEAD_BYTES
        + 3 * characters
        + (long) Double.BYTES * flow.getAppRatesMbps().size();
  }
}
