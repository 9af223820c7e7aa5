package io.interlock.te;

import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Switch;
import io.interlock.records.te.Solution;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One route computation, with all its inputs as they stood at one offset of the journal. */
record RouteComputationTask(
    long basisOffset,
    NetworkView view,
    Interval interval,
    PlanningSettings settings,
    OperatorDrains drains,
    List<FlowRoute> current,
    List<Switch> learned) {

  Solution run(RoutingPlanner planner) {
    LearnedSwitchState switches = new LearnedSwitchState(view.getTopology(), learned);
    List<String> avoided =
        Stream.concat(settings.getDrainedSwitches().stream(), switches.silent().stream()).toList();
    Predicate<FlowDemand> admitted = drains.plannableFlows(view);
    RoutingPlan plan =
        planner.plan(
            new Network(switches.topology()),
            interval.getFlows().stream().filter(admitted).toList(),
            PlanningSettings.newBuilder(settings).setDrainedSwitches(avoided).build(),
            current);
    Iterator<FlowRoute> planned = plan.flows().iterator();
    List<FlowRoute> routes =
        interval.getFlows().stream()
            .map(flow -> admitted.test(flow) ? planned.next() : unrouted(flow))
            .toList();
    return new Solution(
        basisOffset,
        interval.getNumber(),
        interval.getTimeMs(),
        view.getVersion(),
        routes,
        HostRateAllocations.of(interval.getFlows(), routes));
  }

  private static FlowRoute unrouted(FlowDemand flow) {
    return FlowRoute.newBuilder()
        .setId(flow.getId())
        .setSrc(flow.getSrc())
        .setDst(flow.getDst())
        .setDemandMbps(FlowRates.demandMbps(flow))
        .setPaths(List.of())
        .setDscp(flow.getDscp().orElse(null))
        .build();
  }
}
