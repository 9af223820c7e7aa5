package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PathRate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * The paths on which the tables send one flow, whose demand is spread evenly over its probe
 * packets.
 */
final class FlowTrace {
  /** Shares that differ by less than this differ by the rounding of weights. */
  private static final double SHARE_TOLERANCE = 1e-4;

  private final OfferedFlow flow;
  private final int probeCount;
  private final List<TracedPath> tracedPaths;

  FlowTrace(OfferedFlow flow, ProbeTrace trace) {
    this.flow = flow;
    probeCount = trace.packetCount;
    tracedPaths = trace.paths;
  }

  static long toBps(double mbps) {
    return Math.round(mbps * 1e6);
  }

  OfferedFlow flow() {
    return flow;
  }

  List<TracedPath> paths() {
    return tracedPaths;
  }

  List<TracedPath> lostPaths() {
    return tracedPaths.stream().filter(this::isLost).toList();
  }

  /** Whether more of it leaves the network at another site than its own. */
  boolean misdeliversMoreThan(FlowTrace before) {
    Predicate<TracedPath> astray =
        path -> path.fate() == TracedPath.Fate.DELIVERED && !arrives(path);
    return share(astray) > before.share(astray) + SHARE_TOLERANCE;
  }

  /**
   * Whether more of the flow is lost than before, both as a share and as a rate. Raising a meter in
   * front of a path that was already broken changes only the rate; lowering it and then shifting
   * weights may change only the share.
   */
  boolean losesMoreThan(FlowTrace before) {
    Predicate<TracedPath> undelivered = path -> isLost(path) || isLooping(path);
    return share(this::isLost) > before.share(this::isLost) + SHARE_TOLERANCE
        && share(undelivered) > before.share(undelivered) + SHARE_TOLERANCE
        && rateMbps(undelivered) > before.rateMbps(undelivered) * (1 + SHARE_TOLERANCE);
  }

  boolean loopsMoreThan(FlowTrace before) {
    return share(FlowTrace::isLooping) > before.share(FlowTrace::isLooping) + SHARE_TOLERANCE;
  }

  boolean mixesMoreThan(FlowTrace before) {
    return share(this::isMixed) > before.share(this::isMixed) + SHARE_TOLERANCE;
  }

  /** Whether the flow arrived whole both before and now, but by other paths or other shares. */
  boolean wasRedirectedFrom(FlowTrace before) {
    if (share(this::isLost) > 0 || before.share(this::isLost) > 0) {
      return false;
    }
    Map<List<String>, Double> changes = new HashMap<>();
    tracedPaths.forEach(path -> changes.merge(path.nodes(), path.share(), Double::sum));
    before.tracedPaths.forEach(old -> changes.merge(old.nodes(), -old.share(), Double::sum));
    return changes.values().stream().anyMatch(change -> Math.abs(change) > SHARE_TOLERANCE);
  }

  String describeLoss() {
    TracedPath lost = tracedPaths.stream().filter(this::isLost).findFirst().orElseThrow();
    String cause =
        switch (lost.fate()) {
          case MISSED -> "finds no rule";
          case DELIVERED ->
              lost.packet().get(Field.TAG) == 0
                  ? "leaves at the wrong site"
                  : "leaves still tagged";
          default -> "meets a dead end";
        };
    return describe(cause, lost);
  }

  String describeLoop() {
    return describe(
        "loops", tracedPaths.stream().filter(FlowTrace::isLooping).findFirst().orElseThrow());
  }

  String describeMixing() {
    return describe(
        "meets rules of two versions",
        tracedPaths.stream().filter(this::isMixed).findFirst().orElseThrow());
  }

  /** The paths on which the flow arrives, with their rates. */
  FlowRoute route() {
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (TracedPath path : tracedPaths) {
      if (arrives(path) && rateMbps(path) > 0) {
        rates.merge(path.nodes(), rateMbps(path) / probeCount, Double::sum);
      }
    }
    List<PathRate> paths = new ArrayList<>();
    rates.forEach((nodes, rateMbps) -> paths.add(new PathRate(nodes, rateMbps)));
    Integer dscp =
        flow.getHeaders().stream()
            .filter(test -> test.getField() == Field.DSCP)
            .map(test -> (int) test.getValue())
            .findFirst()
            .orElse(null);
    return new FlowRoute(
        flow.getId(), flow.getSrc(), flow.getDst(), flow.getDemandMbps(), paths, 1.0, dscp);
  }

  private String describe(String what, TracedPath path) {
    return "flow " + flow.getId() + " " + what + " on " + String.join("-", path.nodes());
  }

  /** A program may send a flow's packets to a middlebox, or to another switch than its own. */
  private boolean arrives(TracedPath path) {
    boolean home = path.packet().get(Field.TAG) == 0 && path.lastSwitch().equals(flow.getDst());
    return path.fate() == TracedPath.Fate.DELIVERED && (home || path.byProgram());
  }

  private boolean isLost(TracedPath path) {
    return !arrives(path) && !isLooping(path) && path.fate() != TracedPath.Fate.DENIED;
  }

  private boolean isMixed(TracedPath path) {
    return path.mixedVersions() && arrives(path);
  }

  private static boolean isLooping(TracedPath path) {
    return path.fate() == TracedPath.Fate.LOOPED;
  }

  private double share(Predicate<TracedPath> counted) {
    double share = 0;
    for (TracedPath path : tracedPaths) {
      share += counted.test(path) ? path.share() : 0;
    }
    return share / probeCount;
  }

  private double rateMbps(TracedPath path) {
    return Math.min(flow.getDemandMbps() * path.share(), path.rateMbps());
  }

  private double rateMbps(Predicate<TracedPath> counted) {
    return tracedPaths.stream().filter(counted).mapToDouble(this::rateMbps).sum() / probeCount;
  }
}
