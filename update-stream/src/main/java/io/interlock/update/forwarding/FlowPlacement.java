package io.interlock.update.forwarding;

import io.interlock.records.PathRate;
import io.interlock.schemas.network.Network;
import java.util.List;

/**
 * Where one flow's traffic goes, and how much of it.
 *
 * @param split how its ingress group divides it
 * @param tunnels the tunnels that it depends on
 * @param rateMbps the rate that it carries
 * @param load the most that it can put on each link
 * @param minLoad the least that it puts on each link; lower than {@code load} if its demand is
 *     uncertain, or its traffic meets a failure
 * @param paths its rate on each path, leaving out paths that do not work
 */
public record FlowPlacement(
    IngressTrafficSplit split,
    List<Tunnel> tunnels,
    double rateMbps,
    LinkLoadVector load,
    LinkLoadVector minLoad,
    List<PathRate> paths) {

  /** A flow that carries nothing, and needs no tunnel. */
  public static final FlowPlacement UNROUTED =
      new FlowPlacement(
          IngressTrafficSplit.NONE,
          List.of(),
          0,
          LinkLoadVector.NONE,
          LinkLoadVector.NONE,
          List.of());

  /** A flow that has no tunnel, and takes the fallback. */
  public static FlowPlacement onFallback(
      double rateMbps, LinkLoadVector load, LinkLoadVector minLoad) {
    return new FlowPlacement(
        IngressTrafficSplit.NONE, List.of(), rateMbps, load, minLoad, List.of());
  }

  /** The same entries, while other changes may give them any load up to this. */
  public FlowPlacement withLoadUpTo(LinkLoadVector most) {
    return new FlowPlacement(split, tunnels, rateMbps, most, LinkLoadVector.NONE, paths);
  }

  /** A placement that is yet to be written, so that its load is known exactly. */
  static FlowPlacement of(
      Network network, IngressTrafficSplit split, double rateMbps, List<PathRate> paths) {
    LinkLoadVector load = split.load(network, rateMbps);
    return new FlowPlacement(split, split.tunnels(), rateMbps, load, load, paths);
  }

  /**
   * Whether building it repairs a tunnel that is dropping traffic, and so puts that traffic back on
   * links.
   */
  public boolean restoresDroppedTraffic() {
    return tunnels.stream().anyMatch(Tunnel::isDroppingTraffic);
  }

  /** Whether every switch where its tunnels lack an entry can be reached. */
  public boolean canBeBuilt() {
    return tunnels.stream().allMatch(tunnel -> tunnel.obstacle().isEmpty());
  }
}
