package io.interlock.te.selection;

import io.interlock.records.FlowRoute;
import io.interlock.schemas.network.FlowRates;
import io.interlock.te.model.FlowRouteConverter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.PathSplitLimits;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.TrafficDemands;
import io.interlock.te.model.TunnelTableFitter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The routing that an update starts from: the installed splits carrying the newest demands, up to
 * the installed rate limits.
 */
public final class InstalledRouting {
  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final PathSplitLimits limits;
  private final List<FlowRoute> installed;
  private final MultipathRoute[] routes;
  private final long leavingForFallback;
  private final List<FlowRoute> unavoidable = new ArrayList<>();

  public InstalledRouting(
      RoutingGraph graph,
      TrafficDemands traffic,
      PathSplitLimits limits,
      List<FlowRoute> installed) {
    this.graph = graph;
    this.traffic = traffic;
    this.limits = limits;
    this.installed = installed;
    routes = traffic.unrouted();
    Map<String, FlowRoute> unclaimed = new LinkedHashMap<>();
    installed.forEach(record -> unclaimed.put(record.getId(), record));
    for (int flow : traffic.routable()) {
      FlowRoute record = unclaimed.get(traffic.flow(flow).getId());
      if (record != null
          && record.getSrc().equals(traffic.flow(flow).getSrc())
          && record.getDst().equals(traffic.flow(flow).getDst())) {
        unclaimed.remove(record.getId());
        carryOver(flow, record);
      }
    }
    leavingForFallback =
        IntStream.range(0, routes.length)
            .filter(traffic::isWithheld)
            .mapToObj(flow -> unclaimed.get(traffic.flow(flow).getId()))
            .filter(record -> record != null && !record.getPaths().isEmpty())
            .count();
    for (FlowRoute gone : unclaimed.values()) {
      unavoidable.add(FlowRoute.newBuilder(gone).setDemandMbps(0.0).setPaths(List.of()).build());
    }
  }

  private void carryOver(int flow, FlowRoute record) {
    MultipathRoute route = FlowRouteConverter.fromRecord(graph, record);
    boolean limited = FlowRates.isLimited(record);
    double demandMbps = traffic.demandMbps(flow);
    routes[flow] = route.scaledTo(limited ? Math.min(route.totalMbps(), demandMbps) : demandMbps);
    if (limited || route.size() == 0) {
      unavoidable.add(FlowRouteConverter.toRecord(graph, traffic, flow, routes[flow]));
    }
  }

  RoutingGraph graph() {
    return graph;
  }

  TrafficDemands traffic() {
    return traffic;
  }

  PathSplitLimits limits() {
    return limits;
  }

  /** What the flows put on each link if they are left alone. */
  double[] loadsMbps() {
    return MultipathRoute.loadsMbps(graph, routes);
  }

  List<FlowRoute> installed() {
    return installed;
  }

  /**
   * The flows that may need a switch operation even if nothing is moved: those that ended, lost
   * their path or have a rate limit.
   */
  List<FlowRoute> unavoidable() {
    return unavoidable;
  }

  /**
   * A flow's route if it is left alone. It has no path if the flow is new or its route is broken.
   */
  MultipathRoute route(int flow) {
    return routes[flow];
  }

  /** How many flows have another split or limit in these routes. */
  public int flowsMoved(MultipathRoute[] planned) {
    int moved = (int) leavingForFallback;
    for (int flow = 0; flow < routes.length; flow++) {
      moved += routes[flow].hasSameRates(planned[flow]) ? 0 : 1;
    }
    return moved;
  }

  /** The installed splits carrying all demand. A flow that has no path gets its fresh route. */
  public MultipathRoute[] repaired(MultipathRoute[] fresh) {
    return draftAtFullDemand(fresh, SwitchTimeAllowance.UNLIMITED).routes();
  }

  /** A draft with every rate limit lifted, and then {@linkplain #repair repaired}. */
  RoutingDraft draftAtFullDemand(MultipathRoute[] fresh, SwitchTimeAllowance allowance) {
    RoutingDraft draft = allowance.draft(graph, routes);
    for (int flow : traffic.routable()) {
      MultipathRoute whole = routes[flow].scaledTo(traffic.demandMbps(flow));
      if (!whole.hasSameRates(routes[flow])) {
        draft.forceMove(flow, whole);
      }
    }
    repair(draft, fresh);
    return draft;
  }

  /**
   * Makes the changes that cannot wait, whatever the budget: gives each flow without a path its
   * fresh route, and makes the tunnels fit the tables. Then, as time allows, it rounds the splits
   * that are outside the split limits.
   */
  void repair(RoutingDraft draft, MultipathRoute[] fresh) {
    MultipathRoute[] whole = draft.routes();
    for (int flow : traffic.routable()) {
      whole[flow] = whole[flow].size() > 0 ? whole[flow] : fresh[flow];
    }
    draft.forceRoutes(TunnelTableFitter.fit(graph, whole, flow -> routes[flow].size() > 0));
    for (int flow : traffic.routable()) {
      if (!limits.allows(draft.route(flow))) {
        draft.tryMove(flow, limits.round(draft.route(flow)));
      }
    }
  }
}
