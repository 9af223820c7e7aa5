package io.interlock.console.api;

import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.FlowRates;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * One page of a network's flows, sorted by unmet demand and then by demand, largest first.
 *
 * @param total how many match, on all pages
 */
public record FlowListPage(int total, List<FlowRow> flows) {
  /** A path, which is not alive if it crosses a link that is down. */
  public record PathRow(List<String> nodes, double rateMbps, boolean alive) {}

  /**
   * A flow. Its allocation is what its live paths carry.
   *
   * @param forwarding routed, fallback, or dropped at its ingress
   */
  public record FlowRow(
      String id,
      String src,
      String dst,
      double demandMbps,
      double allocatedMbps,
      List<PathRow> paths,
      String forwarding) {
    double unmetMbps() {
      return allocatedMbps < demandMbps * (1 - FlowRates.TOLERANCE)
          ? demandMbps - allocatedMbps
          : 0;
    }
  }

  /**
   * Which flows are wanted.
   *
   * @param text part of the flow's name or of either end's, in any case
   * @param via a switch that it must cross, or both ends of a link; or neither
   */
  public record FlowFilter(String text, List<String> via, long offset, long limit) {
    boolean matches(FlowRoute route, List<PathRate> paths) {
      String wanted = text.toLowerCase(Locale.ROOT);
      return Stream.of(route.getId(), route.getSrc(), route.getDst())
              .anyMatch(name -> name.toLowerCase(Locale.ROOT).contains(wanted))
          && (via.isEmpty() || paths.stream().anyMatch(this::crosses));
    }

    private boolean crosses(PathRate path) {
      List<String> nodes = path.getNodes();
      return nodes.containsAll(via)
          && (via.size() == 1
              || Math.abs(nodes.indexOf(via.get(0)) - nodes.indexOf(via.get(1))) == 1);
    }
  }

  public static FlowListPage of(NetworkTrafficLoad load, FlowFilter filter) {
    List<FlowRow> matching =
        load.routes().stream()
            .filter(route -> filter.matches(route, load.pathsOf(route)))
            .map(route -> flow(route, load))
            .sorted(
                Comparator.comparingDouble(FlowRow::unmetMbps)
                    .thenComparingDouble(FlowRow::demandMbps)
                    .reversed())
            .toList();
    return new FlowListPage(
        matching.size(), matching.stream().skip(filter.offset()).limit(filter.limit()).toList());
  }

  private static FlowRow flow(FlowRoute route, NetworkTrafficLoad load) {
    List<PathRow> paths =
        load.pathsOf(route).stream()
            .map(path -> new PathRow(path.getNodes(), path.getRateMbps(), load.isAlive(path)))
            .toList();
    return new FlowRow(
        route.getId(),
        route.getSrc(),
        route.getDst(),
        NetworkTrafficLoad.demandMbps(route),
        paths.stream().filter(PathRow::alive).mapToDouble(PathRow::rateMbps).sum(),
        paths,
        load.forwardingOf(route).name().toLowerCase(Locale.ROOT));
  }
}
