package io.interlock.dataplane.checker;

import io.interlock.records.Link;
import io.interlock.records.ViolationKind;
import io.interlock.schemas.network.Network;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * The invariant that a write puts no more on a link than its limit allows. A link's load is that of
 * every flow, whether a tunnel, a failover or the fallback brings it there, plus what is reserved.
 */
final class NoCongestion {
  private NoCongestion() {}

  /**
   * Checks a link whose real load has just risen.
   *
   * @param foreseenRise whether it also rose in the planner's view
   * @param tableEvent a change to some switch's tables that the write could not know of
   */
  static void check(
      Link link,
      PlannedTrafficModel model,
      boolean foreseenRise,
      Optional<String> tableEvent,
      OutsideEvents events,
      ViolationCollector findings) {
    long loadBps = model.realLoadBps(link);
    long capacityBps = FlowTrace.toBps(link.getCapacityMbps());
    if (!LinkLoadLimits.exceeds(loadBps, capacityBps)) {
      return;
    }
    long limitBps = model.limits().limitBps(link);
    if (foreseenRise && LinkLoadLimits.exceeds(model.believedLoadBps(link), limitBps)) {
      findings.harm(
          tableEvent, ViolationKind.CONGESTION, describeOverload(link, loadBps, limitBps));
    } else if (loadBps > model.believedLoadBps(link)
        || capacityBps < model.believedCapacityBps(link)) {
      findings.harm(
          events.sinceView(model.viewVersion()),
          ViolationKind.CONGESTION,
          describeOverload(link, loadBps, capacityBps));
    }
  }

  /** How far each link that is over its capacity is so, by the link's ends. */
  static Map<List<String>, Long> overloads(Network network, ToLongFunction<Link> loadBps) {
    Map<List<String>, Long> excess = new HashMap<>();
    for (int number = 0; number < network.linkCount(); number++) {
      Link link = network.link(number);
      long capacityBps = FlowTrace.toBps(network.capacityMbps(number));
      if (capacityBps > 0 && LinkLoadLimits.exceeds(loadBps.applyAsLong(link), capacityBps)) {
        excess.put(List.of(link.getFrom(), link.getTo()), loadBps.applyAsLong(link) - capacityBps);
      }
    }
    return excess;
  }

  /**
   * Reports each link that an event, and no write, has put further over its capacity than it was.
   */
  static void noteOverloads(
      Map<List<String>, Long> before,
      Network network,
      ToLongFunction<Link> loadBps,
      String event,
      ViolationCollector findings) {
    Map<List<String>, Long> after = overloads(network, loadBps);
    for (Link link : network.topology().getLinks()) {
      List<String> ends = List.of(link.getFrom(), link.getTo());
      if (LinkLoadLimits.exceeds(after.getOrDefault(ends, 0L), before.getOrDefault(ends, 0L))) {
        findings.outsideHarm(
            event,
            describeOverload(
                link, loadBps.applyAsLong(link), FlowTrace.toBps(link.getCapacityMbps())));
      }
    }
  }

  private static String describeOverload(Link link, long loadBps, long limitBps) {
    return String.format(
        Locale.ROOT,
        "link %s-%s carries %.3f Mbit/s, above %.3f",
        link.getFrom(),
        link.getTo(),
        loadBps / 1e6,
        limitBps / 1e6);
  }
}
