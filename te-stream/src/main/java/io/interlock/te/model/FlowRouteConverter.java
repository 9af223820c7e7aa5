package io.interlock.te.model;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Converts between routes and the records that other stages read. */
public final class FlowRouteConverter {
  private FlowRouteConverter() {}

  /** Every flow in order, with its demand. */
  public static List<FlowRoute> toRecords(
      RoutingGraph graph, TrafficDemands traffic, MultipathRoute[] routes) {
    return IntStream.range(0, routes.length)
        .mapToObj(flow -> toRecord(graph, traffic, flow, routes[flow]))
        .toList();
  }

  public static FlowRoute toRecord(
      RoutingGraph graph, TrafficDemands traffic, int flow, MultipathRoute route) {
    List<PathRate> paths = new ArrayList<>(route.size());
    for (int index = 0; index < route.size(); index++) {
      paths.add(new PathRate(graph.nodesOf(route.path(index)), route.rateMbps(index)));
    }
    FlowDemand demand = traffic.flow(flow);
    double weight = demand.getApps().isEmpty() ? 1 : 0;
    for (AppDemand app : demand.getApps()) {
      weight = Math.max(weight, app.getWeight());
    }
    return new FlowRoute(
        demand.getId(),
        demand.getSrc(),
        demand.getDst(),
        traffic.demandMbps(flow),
        paths,
        weight,
        demand.getDscp().orElse(null));
  }

  /**
   * The record's route, or {@link MultipathRoute#NONE} if it sends traffic on a path that a plan
   * may not use.
   */
  public static MultipathRoute fromRecord(RoutingGraph graph, FlowRoute record) {
    MultipathRoute route = MultipathRoute.NONE;
    for (PathRate path : record.getPaths()) {
      int[] links = graph.network().linksOf(path.getNodes());
      if (path.getRateMbps() > 0 && !graph.allows(links)) {
        return MultipathRoute.NONE;
      }
      route = route.plus(links, path.getRateMbps());
    }
    return route;
  }
}
