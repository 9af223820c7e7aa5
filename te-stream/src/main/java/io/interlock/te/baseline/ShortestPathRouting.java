package io.interlock.te.baseline;

import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;

/**
 * Routes each flow unsplit on one shortest path, whatever the load. With IGP weights this is OSPF.
 */
public final class ShortestPathRouting {
  private ShortestPathRouting() {}

  public static MultipathRoute[] route(RoutingGraph graph, TrafficDemands traffic, double[] costs) {
    MultipathRoute[] routes = traffic.unrouted();
    AllowedPathTree tree = graph.newPathTree();
    for (int source = 0; source < graph.switchCount(); source++) {
      SolverCancellation.check();
      if (traffic.routableFrom(source).length > 0) {
        tree.compute(source, costs);
      }
      for (int flow : traffic.routableFrom(source)) {
        routes[flow] =
            MultipathRoute.of(tree.path(traffic.destination(flow)), traffic.demandMbps(flow));
      }
    }
    return routes;
  }
}
