package io.interlock.te;

import io.interlock.records.Link;
import io.interlock.records.LinkEnds;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** What-if analysis: takes links and switches down, and measures the loss of each link in turn. */
public final class FailureImpactAnalysis {
  private FailureImpactAnalysis() {}

  /**
   * The effect of losing one link, after the planner has rerouted around it.
   *
   * @param lostMbps demand that has no path or is held back by a rate limit
   */
  public record LinkFailureImpact(
      LinkEnds link, double lostMbps, int unroutedFlows, double maxUtilization, int flowsMoved) {}

  /** The network with these links, in both directions, and these switches down. */
  public static Network withFailures(Network network, List<LinkEnds> links, List<String> switches) {
    Topology topology = network.topology();
    return new Network(
        new Topology(
            topology.getSwitches().stream()
                .map(
                    n ->
                        switches.contains(n.getId())
                            ? Switch.newBuilder(n).setUp(false).build()
                            : n)
                .toList(),
            topology.getLinks().stream()
                .map(l -> isAmong(l, links) ? Link.newBuilder(l).setUp(false).build() : l)
                .toList()),
        network.drains());
  }

  /**
   * Plans once for each working link with that link down, on all cores.
   *
   * @return the worst first: by demand lost, and then by utilization
   */
  public static List<LinkFailureImpact> sweep(
      Network network, Function<Network, RoutingPlan> planner) {
    return workingLinks(network).parallelStream()
        .map(link -> impact(link, planner.apply(withFailures(network, List.of(link), List.of()))))
        .sorted(
            Comparator.comparingDouble(LinkFailureImpact::lostMbps)
                .thenComparingDouble(LinkFailureImpact::maxUtilization)
                .reversed())
        .toList();
  }

  /** Each pair of switches with capacity between them, once. */
  public static List<LinkEnds> workingLinks(Network network) {
    return IntStream.range(0, network.linkCount())
        .filter(link -> network.capacityMbps(link) > 0 && !isListedByReverse(network, link))
        .mapToObj(link -> new LinkEnds(network.link(link).getFrom(), network.link(link).getTo()))
        .toList();
  }

  /** Whether the link's opposite direction works and has a lower number, and so stands for both. */
  private static boolean isListedByReverse(Network network, int link) {
    int reverse = network.linkNumber(network.link(link).getTo(), network.link(link).getFrom());
    return reverse != Network.NONE && reverse < link && network.capacityMbps(reverse) > 0;
  }

  private static LinkFailureImpact impact(LinkEnds link, RoutingPlan plan) {
    return new LinkFailureImpact(
        link, plan.lostMbps(), plan.unrouted().size(), plan.maxUtilization(), plan.flowsMoved());
  }

  private static boolean isAmong(Link link, List<LinkEnds> links) {
    return links.contains(new LinkEnds(link.getFrom(), link.getTo()))
        || links.contains(new LinkEnds(link.getTo(), link.getFrom()));
  }
}
