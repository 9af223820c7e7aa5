package io.interlock.console.tables;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * The paths that routing's confirmed entries give to flows and to the fallback. Every link counts
 * as up, so that a path is whole even where it has been cut.
 */
public final class InstalledRoutingPaths {
  private final ConfirmedNetworkTables tables;
  private final Network network;
  private final SiteAddresses sites;
  private final PacketTracer tracer;

  public InstalledRoutingPaths(ConfirmedNetworkTables tables, Network actual) {
    this.tables = tables;
    network =
        new Network(
            new Topology(
                actual.topology().getSwitches().stream()
                    .map(node -> Switch.newBuilder(node).setUp(true).build())
                    .toList(),
                actual.topology().getLinks().stream()
                    .map(link -> Link.newBuilder(link).setUp(true).build())
                    .toList()));
    sites = new SiteAddresses(network);
    tracer = tables.routingTracer(network);
  }

  /** Passes on each flow's name with each path of its tunnels. */
  void forEachTunnel(BiConsumer<String, List<String>> visitor) {
    for (Switch ingress : network.topology().getSwitches()) {
      for (FlowNote flow : tables.flowsFrom(ingress.getId())) {
        send(flow.getSrc(), flow.getDst(), ConfirmedNetworkTables.packetOf(flow), false)
            .forEach(path -> visitor.accept(flow.getId(), path.nodes()));
      }
    }
  }

  /** Passes on each pair of switches, as "A>B", with each path that the fallback gives it. */
  void forEachFallbackPair(BiConsumer<String, List<String>> visitor) {
    for (int src = 0; src < network.switchCount(); src++) {
      for (int dst = 0; dst < network.switchCount(); dst++) {
        String pair = network.node(src).getId() + ">" + network.node(dst).getId();
        for (long address : sites.samplesAt(dst)) {
          tracer
              .sendInTransit(src, PacketHeaders.BLANK.with(Field.IPV4_DST, address))
              .forEach(path -> visitor.accept(pair, path.nodes()));
        }
      }
    }
  }

  /** Those of the flows without a tunnel that the fallback takes, each with its whole demand. */
  public List<FlowRoute> onFallback(List<FlowRoute> withoutTunnel) {
    List<FlowRoute> taken = new ArrayList<>();
    for (FlowRoute route : withoutTunnel) {
      PacketHeaders packet =
          tables
              .flowFrom(route.getSrc(), route.getId())
              .map(ConfirmedNetworkTables::packetOf)
              .orElse(PacketHeaders.BLANK.with(Field.DSCP, route.getDscp().orElse(0)));
      send(route.getSrc(), route.getDst(), packet, true).stream()
          .filter(path -> path.fate() == TracedPath.Fate.DELIVERED)
          .findFirst()
          .map(path -> new PathRate(path.nodes(), route.getDemandMbps().orElse(0.0)))
          .ifPresent(
              path -> taken.add(FlowRoute.newBuilder(route).setPaths(List.of(path)).build()));
    }
    return taken;
  }

  /** The paths to the destination's prefixes: those of the fallback, or else those of tunnels. */
  private List<TracedPath> send(String src, String dst, PacketHeaders packet, boolean fallback) {
    int ingress = network.switchNumber(src);
    int egress = network.switchNumber(dst);
    if (ingress == Network.NONE || egress == Network.NONE) {
      return List.of();
    }
    List<TracedPath> paths = new ArrayList<>();
    for (long address : sites.samplesAt(egress)) {
      FallbackUse use = new FallbackUse();
      List<TracedPath> traced = tracer.send(ingress, packet.with(Field.IPV4_DST, address), 1, use);
      if (use.seen == fallback) {
        paths.addAll(traced);
      }
    }
    return paths;
  }

  private static final class FallbackUse implements PacketTracer.Observer {
    private boolean seen;

    @Override
    public void matched(int node, Rule rule) {
      seen |= rule.getTable() == TableLayout.FALLBACK;
    }
  }
}
