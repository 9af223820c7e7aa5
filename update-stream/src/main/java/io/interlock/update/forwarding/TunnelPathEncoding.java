package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.IngressTrafficSplit.Branch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * Sends each path through a tunnel that does not branch, so that a flow is split only at its
 * ingress.
 */
final class TunnelPathEncoding implements PathEncoding {
  static final List<Integer> SINGLE_NEXT_HOP = List.of(1);

  private final Network network;
  private final BucketWeightRounding weights;
  private final Function<List<String>, Tunnel> tunnelOfPath;

  private TunnelPathEncoding(
      Network network, BucketWeightRounding weights, Function<List<String>, Tunnel> tunnelOfPath) {
    this.network = network;
    this.weights = weights;
    this.tunnelOfPath = tunnelOfPath;
  }

  /** Each path has entries of its own. */
  static PathEncoding separate(
      Network network, TunnelRegistry tunnels, BucketWeightRounding weights) {
    return new TunnelPathEncoding(
        network, weights, nodes -> tunnels.findOrCreate(nodes.get(0), hopsOf(nodes)));
  }

  /** Paths with a common tail share its entries. */
  static PathEncoding merged(
      Network network, TunnelRegistry tunnels, BucketWeightRounding weights) {
    return new TunnelPathEncoding(
        network,
        weights,
        nodes -> {
          Tunnel label = tunnels.labels().findOrCreate(nodes.get(nodes.size() - 1), null);
          for (int hop = nodes.size() - 2; hop > 0; hop--) {
            label = tunnels.labels().findOrCreate(nodes.get(hop), label);
          }
          return label;
        });
  }

  @Override
  public FlowPlacement encode(List<PathRate> paths, double rateMbps) {
    double[] rates = new double[paths.size()];
    Arrays.setAll(rates, at -> paths.get(at).getRateMbps());
    int[] shares = weights.round(rates);
    List<Branch> branches = new ArrayList<>(shares.length);
    for (int at = 0; at < shares.length; at++) {
      List<String> nodes = paths.get(at).getNodes();
      int link = network.linkNumber(nodes.get(0), nodes.get(1));
      branches.add(new Branch(tunnelOfPath.apply(nodes), link, 0, shares[at]));
    }
    String ingress = paths.get(0).getNodes().get(0);
    return FlowPlacement.of(network, new IngressTrafficSplit(ingress, branches), rateMbps, paths);
  }

  @Override
  public String tunnelNoun() {
    return "tunnel";
  }

  private static List<Hop> hopsOf(List<String> nodes) {
    List<Hop> hops = new ArrayList<>();
    for (int hop = 1; hop < nodes.size() - 1; hop++) {
      hops.add(new Hop(nodes.get(hop), List.of(nodes.get(hop + 1)), SINGLE_NEXT_HOP));
    }
    hops.add(new Hop(nodes.get(nodes.size() - 1), List.of(), List.of()));
    return hops;
  }
}
