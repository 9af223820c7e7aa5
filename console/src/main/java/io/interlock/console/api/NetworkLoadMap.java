package io.interlock.console.api;

import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.records.Link;
import io.interlock.records.StreamTree;
import io.interlock.records.Switch;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The switches and the directed links, with their loads and the streams on them.
 *
 * @param drains what is on each drained link and switch; given only for the present
 */
public record NetworkLoadMap(
    List<MapSwitch> switches,
    List<MapLink> links,
    TrafficTotals traffic,
    List<MulticastStream> streams,
    List<DrainStatus> drains) {
  /** A switch. It is absent if it is not connected, or does not answer. */
  public record MapSwitch(
      String id,
      @Nullable Double latitude,
      @Nullable Double longitude,
      boolean up,
      boolean drained,
      boolean absent) {}

  /**
   * One direction of a link. It is not up while either of its switches is down.
   *
   * @param loadMbps the sum of the routed, fallback and reserved parts
   * @param measuredMbps from port counters; absent unless there is a fresh reading
   */
  public record MapLink(
      String from,
      String to,
      double capacityMbps,
      double latencyMs,
      double loadMbps,
      double utilization,
      boolean up,
      boolean drained,
      double routedMbps,
      double fallbackMbps,
      double reservedMbps,
      @Nullable Double measuredMbps) {}

  /** The tree of one multicast stream. A hop is the two ends of a link. */
  public record MulticastStream(
      String source,
      String group,
      List<String> subscribed,
      List<String> predicted,
      List<List<String>> hops) {}

  /** Installed or planned loads, beside all else that is known of the present. */
  public static NetworkLoadMap ofPresent(NetworkTrafficLoad load, MonitoredNetwork watched) {
    long nowMs = System.currentTimeMillis();
    return of(
        load,
        watched.scheduler().absent(),
        link -> watched.measured().mbps(link, nowMs),
        watched.streams(),
        DrainStatus.allOf(watched));
  }

  /** The loads of another time, past or foreseen. */
  public static NetworkLoadMap of(NetworkTrafficLoad load) {
    return of(load, Set.of(), link -> Optional.empty(), List.of(), List.of());
  }

  private static NetworkLoadMap of(
      NetworkTrafficLoad load,
      Set<String> absent,
      Function<Link, Optional<Double>> measured,
      List<StreamTree> trees,
      List<DrainStatus> drains) {
    Network network = load.network();
    return new NetworkLoadMap(
        IntStream.range(0, network.switchCount())
            .mapToObj(node -> mapSwitch(node, network, absent))
            .toList(),
        IntStream.range(0, network.linkCount())
            .mapToObj(link -> mapLink(link, load, measured.apply(network.link(link))))
            .toList(),
        TrafficTotals.of(load, absent),
        trees.stream().map(NetworkLoadMap::stream).toList(),
        drains);
  }

  private static MulticastStream stream(StreamTree tree) {
    return new MulticastStream(
        tree.getSource(),
        tree.getGroup(),
        tree.getSubscribed(),
        tree.getPredicted(),
        tree.getHops().stream().map(hop -> List.of(hop.getFrom(), hop.getTo())).toList());
  }

  private static MapSwitch mapSwitch(int number, Network network, Set<String> absent) {
    Switch node = network.node(number);
    return new MapSwitch(
        node.getId(),
        node.getLatitude().orElse(null),
        node.getLongitude().orElse(null),
        node.getUp(),
        network.isSwitchDrained(number),
        absent.contains(node.getId()));
  }

  private static MapLink mapLink(
      int number, NetworkTrafficLoad load, Optional<Double> measuredMbps) {
    Link link = load.network().link(number);
    return new MapLink(
        link.getFrom(),
        link.getTo(),
        link.getCapacityMbps(),
        link.getLatencyMs(),
        load.loadMbps(number),
        load.utilization(number),
        load.network().capacityMbps(number) > 0,
        load.network().isLinkDrained(number),
        load.routedMbps(number),
        load.fallbackMbps(number),
        load.reservedMbps(number),
        measuredMbps.orElse(null));
  }
}
