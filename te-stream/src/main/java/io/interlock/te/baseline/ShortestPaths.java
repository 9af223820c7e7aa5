package io.interlock.te.baseline;

import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.te.model.Cancellation;
import io.interlock.te.model.Graph;
import io.interlock.te.model.Route;
import io.interlock.te.model.Traffic;

/** Every flow whole on one shortest path, whatever the load. With IGP weights this is OSPF. */
public final class ShortestPaths {
  private ShortestPaths() {}

  public static Route[] route(Graph graph, Traffic traffic, double[] costs) {
    Route[] routes = traffic.unrouted();
    ShortestPathTree tree = graph.newPathTree();
    for (int source = 0; source < graph.switchCount(); source++) {
      Cancellation.check();
      if (traffic.routableFrom(source).length > 0) {
        tree.compute(source, costs);
      }
      for (int flow : traffic.routableFrom(source)) {
        routes[flow] = Route.of(tree.path(traffic.destination(flow)), traffic.demandMbps(flow));
      }
    }
    return routes;
  }
}
