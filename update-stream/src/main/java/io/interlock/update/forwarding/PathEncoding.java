package io.interlock.update.forwarding;

import io.interlock.records.ForwardingKind;
import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import java.util.List;

/**
 * A way to turn a flow's paths into table entries: which tunnels carry it, what each of their hops
 * forwards to, and how the group at its ingress divides it among them.
 *
 * <p>To add one, implement this interface and map its {@link ForwardingKind} in {@link #of}. An
 * encoding takes its tunnels from the plan's {@link TunnelRegistry}, and lists in the placement
 * every tunnel that the flow depends on. The rest of the planner builds those before the flow
 * moves, and deletes each one after its last flow has left, so any number of flows may share a
 * tunnel.
 *
 * <p>An encoding only chooses new entries. Those already on the switches are read back by {@link
 * IngressTrafficSplit#read} whichever encoding wrote them, so the setting can change on a live
 * network.
 */
public interface PathEncoding {
  /** The encoding for a forwarding mode that the settings can name. It serves one plan. */
  static PathEncoding of(
      ForwardingKind kind, Network network, TunnelRegistry tunnels, BucketWeightRounding weights) {
    return switch (kind) {
      case TUNNEL -> TunnelPathEncoding.separate(network, tunnels, weights);
      case MERGED -> TunnelPathEncoding.merged(network, tunnels, weights);
      case WCMP -> new WcmpPathEncoding(network, tunnels, weights);
    };
  }

  /**
   * Places a flow on its paths. The planner also calls this for splits that it only considers, so
   * it must not assign tags.
   *
   * @param paths one or more distinct paths over links that exist, each with a positive rate
   * @param rateMbps the positive rate to divide in the ratio of the paths' rates
   */
  FlowPlacement encode(List<PathRate> paths, double rateMbps);

  /** What steps call the entries that they build and delete: "tunnel" gives "add-tunnel". */
  String tunnelNoun();
}
