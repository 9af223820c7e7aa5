package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.LoadIncrease;
import io.interlock.dataplane.checker.TracedTraffic.TrafficChange;
import io.interlock.records.Link;
import io.interlock.records.ViolationKind;
import io.interlock.schemas.network.Network;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The invariant that a write does not steer more traffic onto a link than its limit allows. */
final class NoCongestion {
  private NoCongestion() {}

  /** Checks the links to which a write added load. The traffic is as it is after the write. */
  static void check(
      TracedTraffic traffic,
      TrafficChange change,
      LinkLoadLimits limits,
      ViolationCollector findings) {
    for (Map.Entry<Integer, LoadIncrease> increase : change.increases().entrySet()) {
      Link link = traffic.network().link(increase.getKey());
      long loadBps = traffic.steeredBps(increase.getKey());
      if (LinkLoadLimits.exceeds(increase.getValue().steeredBps(), 0)
          && LinkLoadLimits.exceeds(loadBps, limits.limitBps(link))) {
        findings.violation(
            ViolationKind.CONGESTION, describeOverload(link, loadBps, limits.limitBps(link)));
      }
    }
  }

  /**
   * Reports as outside harm each link that is over capacity, and further over it than before. This
   * is for changes of demand or topology, which no write caused.
   */
  static void noteOverloads(
      @Nullable TracedTraffic before, TracedTraffic after, ViolationCollector findings) {
    for (int number = 0; number < after.network().linkCount(); number++) {
      Link link = after.network().link(number);
      long excessBps = excessBps(after, link);
      if (LinkLoadLimits.exceeds(excessBps, before == null ? 0 : excessBps(before, link))) {
        long capacityBps = FlowTrace.toBps(link.getCapacityMbps());
        findings.outsideHarm(describeOverload(link, after.totalBps(number), capacityBps));
      }
    }
  }

  private static long excessBps(TracedTraffic traffic, Link link) {
    int number = traffic.network().linkNumber(link.getFrom(), link.getTo());
    if (number == Network.NONE) {
      return 0;
    }
    long capacityBps = FlowTrace.toBps(traffic.network().capacityMbps(number));
    long loadBps = traffic.totalBps(number);
    return LinkLoadLimits.exceeds(loadBps, capacityBps) ? loadBps - capacityBps : 0;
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
