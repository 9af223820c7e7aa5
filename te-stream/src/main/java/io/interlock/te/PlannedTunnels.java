package io.interlock.te;

import io.interlock.schemas.network.FlowRates;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * The result of one run of the routing algorithm, with what it was run on. The last two fields are
 * as in {@link RoutingPlan}.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and only read.
record PlannedTunnels(
    RoutingGraph graph,
    TrafficDemands traffic,
    MultipathRoute[] routes,
    int flowsMoved,
    OptionalDouble updateMs) {

  /** Whether every flow sends at least what it does in the other. */
  boolean servesAllAsWellAs(PlannedTunnels other) {
    return IntStream.range(0, routes.length)
        .allMatch(
            flow ->
                routes[flow].totalMbps()
                    >= other.routes[flow].totalMbps() * (1 - FlowRates.TOLERANCE));
  }
}
