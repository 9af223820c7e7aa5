package io.interlock.console.api;

import io.interlock.console.monitor.Loading;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.Flows;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Some of the flows: those that lack the most first, and then the largest.
 *
 * @param total how many match, on all pages
 */
public record FlowPage(int total, List<Flow> flows) {
  /** A path, which is not alive if it crosses a link that is down. */
  public record Route(List<String> nodes, double rateMbps, boolean alive) {}

  /** A flow. Its allocation is what its live paths carry. */
  public record Flow(
      String id,
      String src,
      String dst,
      double demandMbps,
      double allocatedMbps,
      List<Route> paths) {
    double unmetMbps() {
      return allocatedMbps < demandMbps * (1 - Flows.TOLERANCE) ? demandMbps - allocatedMbps : 0;
    }
  }

  /**
   * Which flows are wanted.
   *
   * @param text part of the flow's name or of either end's, in any case
   * @param via a switch that it must cross, or both ends of a link; or neither
   */
  public record Filter(String text, List<String> via, long offset, long limit) {
    boolean matches(FlowRoute route) {
      String wanted = text.toLowerCase(Locale.ROOT);
      return Stream.of(route.getId(), route.getSrc(), route.getDst())
              .anyMatch(name -> name.toLowerCase(Locale.ROOT).contains(wanted))
          && (via.isEmpty() || route.getPaths().stream().anyMatch(this::crosses));
    }

    private boolean crosses(PathRate path) {
      List<String> nodes = path.getNodes();
      return nodes.containsAll(via)
          && (via.size() == 1
              || Math.abs(nodes.indexOf(via.get(0)) - nodes.indexOf(via.get(1))) == 1);
    }
  }

  public static FlowPage of(Loading loading, Filter filter) {
    List<Flow> matching =
        loading.routes().stream()
            .filter(filter::matches)
            .map(route -> flow(route, loading))
            .sorted(
                Comparator.comparingDouble(Flow::unmetMbps)
                    .thenComparingDouble(Flow::demandMbps)
                    .reversed())
            .toList();
    return new FlowPage(
        matching.size(), matching.stream().skip(filter.offset()).limit(filter.limit()).toList());
  }

  private static Flow flow(FlowRoute route, Loading loading) {
    List<Route> paths =
        route.getPaths().stream()
            .map(path -> new Route(path.getNodes(), path.getRateMbps(), loading.isAlive(path)))
            .toList();
    return new Flow(
        route.getId(),
        route.getSrc(),
        route.getDst(),
        Loading.demandMbps(route),
        paths.stream().filter(Route::alive).mapToDouble(Route::rateMbps).sum(),
        paths);
  }
}
