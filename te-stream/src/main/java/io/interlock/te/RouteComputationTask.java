package io.interlock.te;

import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Switch;
import io.interlock.records.te.Solution;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.RoutingDeltas;
import java.util.List;

/**
 * One route computation, with all its inputs as they stood at one offset of the journal.
 *
 * @param current the routes that it starts from
 * @param targeted the flows of the newest target, from which its result is told as a difference
 */
record RouteComputationTask(
    long basisOffset,
    NetworkView view,
    Interval interval,
    PlanningSettings settings,
    OperatorDrains drains,
    List<FlowRoute> current,
    List<FlowRoute> targeted,
    List<Switch> learned,
    ReservedCapacity reserved,
    List<String> onFallback,
    boolean repairOnly) {

  Solution run(RoutingPlanner planner) {
    LearnedSwitchState switches = new LearnedSwitchState(view.getTopology(), learned);
    // The planner's own drains, which the view shows only once they have been through ingest.
    Network network =
        new Network(switches.topologyLess(reserved.getSlots()), drains.list().getDrains());
    PlanningConstraints constraints =
        new PlanningConstraints(
            reserved.getRequested(),
            reserved.getFallback(),
            switches.silent(),
            onFallback,
            reserved.getForwarding());
    RoutingPlan plan =
        repairOnly
            ? RoutingPlanner.repair(network, interval.getFlows(), settings, current, constraints)
            : planner.plan(network, interval.getFlows(), settings, current, constraints);
    return new Solution(
        basisOffset,
        interval.getNumber(),
        interval.getTimeMs(),
        view.getVersion(),
        List.of(),
        HostRateAllocations.of(interval.getFlows(), plan),
        // A repair moves nothing out of the way of an owner that waits for room.
        repairOnly ? reserved.getTaken() : reserved.getRequested(),
        plan.onFallback(),
        RoutingDeltas.between(targeted, plan.flows()));
  }
}
