package io.interlock.console.api;

import io.interlock.console.monitor.Loading;
import io.interlock.records.Link;
import io.interlock.records.StreamTree;
import io.interlock.records.Switch;
import io.interlock.schemas.network.Network;
import io.interlock.te.Drains;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The switches and the directed links, with their loads and the streams on them. */
public record NetworkMap(
    List<Site> switches, List<Edge> links, Totals traffic, List<Stream> streams) {
  /** A switch. */
  public record Site(
      String id,
      @Nullable Double latitude,
      @Nullable Double longitude,
      boolean up,
      boolean drained) {}

  /** One direction of a link. It is not up while either of its switches is down. */
  public record Edge(
      String from,
      String to,
      double capacityMbps,
      double latencyMs,
      double loadMbps,
      double utilization,
      boolean up,
      boolean drained) {}

  /** Where one stream goes. A hop is the two ends of a link. */
  public record Stream(
      String source,
      String group,
      List<String> subscribed,
      List<String> predicted,
      List<List<String>> hops) {}

  public static NetworkMap of(Loading loading, Drains drains) {
    Network network = loading.network();
    return new NetworkMap(
        network.topology().getSwitches().stream().map(node -> site(node, drains)).toList(),
        IntStream.range(0, network.linkCount())
            .mapToObj(link -> edge(link, loading, drains))
            .toList(),
        Totals.of(loading),
        List.of());
  }

  public NetworkMap with(List<StreamTree> trees) {
    return new NetworkMap(
        switches, links, traffic, trees.stream().map(NetworkMap::stream).toList());
  }

  private static Stream stream(StreamTree tree) {
    return new Stream(
        tree.getSource(),
        tree.getGroup(),
        tree.getSubscribed(),
        tree.getPredicted(),
        tree.getHops().stream().map(hop -> List.of(hop.getFrom(), hop.getTo())).toList());
  }

  private static Site site(Switch node, Drains drains) {
    return new Site(
        node.getId(),
        node.getLatitude().orElse(null),
        node.getLongitude().orElse(null),
        node.getUp(),
        drains.list().getDrains().stream()
            .anyMatch(
                drain -> drain.getTo().isEmpty() && drain.getSwitchId().equals(node.getId())));
  }

  private static Edge edge(int number, Loading loading, Drains drains) {
    Link link = loading.network().link(number);
    return new Edge(
        link.getFrom(),
        link.getTo(),
        link.getCapacityMbps(),
        link.getLatencyMs(),
        loading.loadMbps(number),
        loading.utilization(number),
        loading.network().capacityMbps(number) > 0,
        drains.covers(link));
  }
}
