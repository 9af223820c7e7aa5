package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.IngressTrafficSplit.Branch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;

/**
 * Weighted-cost multipath: all of a flow's paths share one tag, and each switch where they branch
 * splits the traffic by weight. Different weights get a different tag, called a version, so that a
 * packet never meets a mix of old and new weights.
 */
final class WcmpPathEncoding implements PathEncoding {
  private final Network network;
  private final TunnelRegistry tunnels;
  private final BucketWeightRounding weights;
  private final PathEncoding singlePathEncoding;

  WcmpPathEncoding(Network network, TunnelRegistry tunnels, BucketWeightRounding weights) {
    this.network = network;
    this.tunnels = tunnels;
    this.weights = weights;
    singlePathEncoding = TunnelPathEncoding.separate(network, tunnels, weights);
  }

  @Override
  public FlowPlacement encode(List<PathRate> paths, double rateMbps) {
    if (paths.size() == 1) {
      return singlePathEncoding.encode(paths, rateMbps);
    }
    IngressTrafficSplit split = split(paths);
    // Per-hop weights do not keep each path's rate, so the paths are derived from the weights.
    return FlowPlacement.of(network, split, rateMbps, split.paths(rateMbps));
  }

  @Override
  public String tunnelNoun() {
    return "version";
  }

  private IngressTrafficSplit split(List<PathRate> paths) {
    LoopFreeHopRates rates = new LoopFreeHopRates(network, paths);
    List<Hop> hops = new ArrayList<>();
    for (int node : rates.inForwardingOrder()) {
      SortedMap<Integer, Double> next = rates.leaving(node);
      int[] shares =
          weights.round(next.values().stream().mapToDouble(Double::doubleValue).toArray());
      hops.add(
          new Hop(
              network.node(node).getId(),
              next.keySet().stream().map(to -> network.node(to).getId()).toList(),
              Arrays.stream(shares).boxed().toList()));
    }
    Hop ingress = hops.get(0);
    Tunnel tunnel =
        tunnels.findOrCreate(ingress.getSwitchId(), List.copyOf(hops.subList(1, hops.size())));
    List<Branch> branches = new ArrayList<>();
    for (int at = 0; at < ingress.getNext().size(); at++) {
      String next = ingress.getNext().get(at);
      int link = network.linkNumber(ingress.getSwitchId(), next);
      branches.add(new Branch(tunnel, link, tunnel.hopAt(next), ingress.getWeights().get(at)));
    }
    return new IngressTrafficSplit(ingress.getSwitchId(), branches);
  }
}
