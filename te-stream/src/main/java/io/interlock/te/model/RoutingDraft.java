package io.interlock.te.model;

/**
 * A routing that is changed one flow at a time. It tracks link loads, table usage and the time that
 * each switch would spend on the changes, so that it can refuse a move that does not fit.
 */
public final class RoutingDraft {
  private final RoutingGraph graph;
  private final MultipathRoute[] routes;
  private final double[] loadsMbps;
  private final TunnelTableUsage entries;
  private final SwitchBusyTime busyTime;
  private final double limitMs;

  /** A draft with no limit on the switches' time. */
  public RoutingDraft(RoutingGraph graph, MultipathRoute[] start) {
    this(graph, start, SwitchBusyTime.UNCOUNTED, Double.POSITIVE_INFINITY);
  }

  public RoutingDraft(
      RoutingGraph graph, MultipathRoute[] start, SwitchBusyTime busyTime, double limitMs) {
    this.graph = graph;
    this.busyTime = busyTime;
    this.limitMs = limitMs;
    routes = start.clone();
    loadsMbps = MultipathRoute.loadsMbps(graph, routes);
    entries = new TunnelTableUsage(graph, routes);
  }

  public RoutingGraph graph() {
    return graph;
  }

  public MultipathRoute route(int flow) {
    return routes[flow];
  }

  /** A copy of the routes as they are now. */
  public MultipathRoute[] routes() {
    return routes.clone();
  }

  /** The load on each link, kept up to date by every move. The caller must not change the array. */
  public double[] loadsMbps() {
    return loadsMbps;
  }

  public double maxUtilization() {
    return graph.maxUtilization(loadsMbps);
  }

  /**
   * Moves the flow if the tables have room and the time limit allows, and returns whether it did.
   */
  public boolean tryMove(int flow, MultipathRoute route) {
    boolean allowed =
        entries.hasRoomFor(routes[flow], route) && busyTime.busiestMsWith(flow, route) <= limitMs;
    if (allowed) {
      forceMove(flow, route);
    }
    return allowed;
  }

  /** Moves the flow regardless of table space and time. */
  public void forceMove(int flow, MultipathRoute route) {
    busyTime.add(flow, route);
    entries.replace(routes[flow], route);
    routes[flow].addTo(loadsMbps, -1);
    route.addTo(loadsMbps, 1);
    routes[flow] = route;
  }

  /** Changes to these routes regardless of limits, for example to return to an earlier copy. */
  public void forceRoutes(MultipathRoute[] others) {
    for (int flow = 0; flow < routes.length; flow++) {
      if (routes[flow] != others[flow]) {
        forceMove(flow, others[flow]);
      }
    }
  }
}
