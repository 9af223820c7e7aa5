package io.interlock.console.api;

import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.records.Link;
import io.interlock.records.StreamTree;
import io.interlock.records.Switch;
import io.interlock.schemas.network.Network;
import io.interlock.te.OperatorDrains;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The switches and the directed links, with their loads and the streams on them. */
public record NetworkLoadMap(
    List<MapSwitch> switches,
    List<MapLink> links,
    TrafficTotals traffic,
    List<MulticastStream> streams) {
  /** A switch. */
  public record MapSwitch(
      String id,
      @Nullable Double latitude,
      @Nullable Double longitude,
      boolean up,
      boolean drained) {}

  /** One direction of a link. It is not up while either of its switches is down. */
  public record MapLink(
      String from,
      String to,
      double capacityMbps,
      double latencyMs,
      double loadMbps,
      double utilization,
      boolean up,
      boolean drained) {}

  /** The tree of one multicast stream. A hop is the two ends of a link. */
  public record MulticastStream(
      String source,
      String group,
      List<String> subscribed,
      List<String> predicted,
      List<List<String>> hops) {}

  public static NetworkLoadMap of(NetworkTrafficLoad load, OperatorDrains drains) {
    Network network = load.network();
    return new NetworkLoadMap(
        network.topology().getSwitches().stream().map(node -> mapSwitch(node, drains)).toList(),
        IntStream.range(0, network.linkCount())
            .mapToObj(link -> mapLink(link, load, drains))
            .toList(),
        TrafficTotals.of(load),
        List.of());
  }

  public NetworkLoadMap withStreams(List<StreamTree> trees) {
    return new NetworkLoadMap(
        switches, links, traffic, trees.stream().map(NetworkLoadMap::stream).toList());
  }

  private static MulticastStream stream(StreamTree tree) {
    return new MulticastStream(
        tree.getSource(),
        tree.getGroup(),
        tree.getSubscribed(),
        tree.getPredicted(),
        tree.getHops().stream().map(hop -> List.of(hop.getFrom(), hop.getTo())).toList());
  }

  private static MapSwitch mapSwitch(Switch node, OperatorDrains drains) {
    return new MapSwitch(
        node.getId(),
        node.getLatitude().orElse(null),
        node.getLongitude().orElse(null),
        node.getUp(),
        drains.list().getDrains().stream()
            .anyMatch(
                drain -> drain.getTo().isEmpty() && drain.getSwitchId().equals(node.getId())));
  }

  private static MapLink mapLink(int number, NetworkTrafficLoad load, OperatorDrains drains) {
    Link link = load.network().link(number);
    return new MapLink(
        link.getFrom(),
        link.getTo(),
        link.getCapacityMbps(),
        link.getLatencyMs(),
        load.loadMbps(number),
        load.utilization(number),
        load.network().capacityMbps(number) > 0,
        drains.covers(link));
  }
}
