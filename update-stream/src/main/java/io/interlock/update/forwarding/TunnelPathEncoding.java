package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.IngressTrafficSplit.Branch;
import java.util.ArrayList;
import java.util.List;

/** Gives each path a tunnel of its own, so that a flow is split only at its ingress. */
final class TunnelPathEncoding implements PathEncoding {
  private static final List<Integer> SINGLE_NEXT_HOP = List.of(1);

  private final Network network;
  private final TunnelRegistry tunnels;
  private final BucketWeightRounding weights;

  TunnelPathEncoding(Network network, TunnelRegistry tunnels, BucketWeightRounding weights) {
    this.network = network;
    this.tunnels = tunnels;
    this.weights = weights;
  }

  @Override
  public FlowPlacement encode(List<PathRate> paths, double rateMbps) {
    return FlowPlacement.of(network, split(paths), rateMbps, paths);
  }

  @Override
  public String tunnelNoun() {
    return "tunnel";
  }

  private IngressTrafficSplit split(List<PathRate> paths) {
    int[] shares = weights.round(paths.stream().mapToDouble(PathRate::getRateMbps).toArray());
    List<Branch> branches = new ArrayList<>();
    for (int at = 0; at < shares.length; at++) {
      List<String> nodes = paths.get(at).getNodes();
      List<Hop> hops = new ArrayList<>();
      for (int hop = 1; hop < nodes.size() - 1; hop++) {
        hops.add(new Hop(nodes.get(hop), List.of(nodes.get(hop + 1)), SINGLE_NEXT_HOP));
      }
      hops.add(new Hop(nodes.get(nodes.size() - 1), List.of(), List.of()));
      int link = network.linkNumber(nodes.get(0), nodes.get(1));
      branches.add(new Branch(tunnels.findOrCreate(nodes.get(0), hops), link, 0, shares[at]));
    }
    return new IngressTrafficSplit(branches);
  }
}
