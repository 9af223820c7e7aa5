package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.Journey;
import io.interlock.dataplane.emulator.Packet;
import io.interlock.dataplane.emulator.PacketWalk;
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

/** What the tables do to one flow, whose demand is spread evenly over its probes. */
final class FlowWalk implements PacketWalk.Observer {
  /** Shares that differ by less than this differ by the rounding of weights. */
  private static final double SHARE_TOLERANCE = 1e-4;

  /** A load on a link; see {@link PacketWalk.Observer#crossed}. */
  record Crossing(int link, long totalBps, long steeredBps) {}

  /** A lookup that a rule in one of its tables would change, if the rule matches the packet. */
  record Lookup(int flow, int node, Packet packet, int firstTable, int lastTable) {}

  /** A group or meter of a switch. */
  record Use(int node, boolean group, int id) {}

  final List<Crossing> crossings = new ArrayList<>();
  final List<Lookup> lookups = new ArrayList<>();
  final List<Use> uses = new ArrayList<>(2);

  private final int number;
  private final OfferedFlow flow;
  private final int probeCount;
  private final List<Journey> journeys = new ArrayList<>(2);

  FlowWalk(int number, OfferedFlow flow, List<Packet> probes, PacketWalk walk) {
    this.number = number;
    this.flow = flow;
    this.probeCount = Math.max(1, probes.size());
    int src = walk.network().switchNumber(flow.getSrc());
    for (Packet probe : probes) {
      // The prefixes share the flow's meter, so each probe meets it with the whole demand.
      journeys.addAll(walk.send(src, probe, flow.getDemandMbps(), this));
    }
  }

  static long toBps(double mbps) {
    return Math.round(mbps * 1e6);
  }

  OfferedFlow flow() {
    return flow;
  }

  @Override
  public void lookedUp(int node, Packet packet, int firstTable, int lastTable) {
    lookups.add(new Lookup(number, node, packet, firstTable, lastTable));
  }

  @Override
  public void usedGroup(int node, int id) {
    uses.add(new Use(node, true, id));
  }

  @Override
  public void usedMeter(int node, int id) {
    uses.add(new Use(node, false, id));
  }

  @Override
  public void crossed(int link, double rateMbps, double steeredMbps) {
    crossings.add(
        new Crossing(link, toBps(rateMbps / probeCount), toBps(steeredMbps / probeCount)));
  }

  /**
   * Whether more of the flow is lost than before, both as a share and as a rate. Raising a meter in
   * front of a path that was already broken changes only the rate; lowering it and then shifting
   * weights may change only the share.
   */
  boolean losesMoreThan(FlowWalk before) {
    Predicate<Journey> astray = journey -> isLost(journey) || isLooping(journey);
    return share(this::isLost) > before.share(this::isLost) + SHARE_TOLERANCE
        && share(astray) > before.share(astray) + SHARE_TOLERANCE
        && rateMbps(astray) > before.rateMbps(astray) * (1 + SHARE_TOLERANCE);
  }

  boolean loopsMoreThan(FlowWalk before) {
    return share(FlowWalk::isLooping) > before.share(FlowWalk::isLooping) + SHARE_TOLERANCE;
  }

  boolean mixesMoreThan(FlowWalk before) {
    return share(this::isMixed) > before.share(this::isMixed) + SHARE_TOLERANCE;
  }

  /** Whether the flow arrived whole both before and now, but by other paths or other shares. */
  boolean wasRedirectedFrom(FlowWalk before) {
    if (share(this::isLost) > 0 || before.share(this::isLost) > 0) {
      return false;
    }
    Map<List<String>, Double> changes = new HashMap<>();
    journeys.forEach(journey -> changes.merge(journey.nodes(), journey.share(), Double::sum));
    before.journeys.forEach(old -> changes.merge(old.nodes(), -old.share(), Double::sum));
    return changes.values().stream().anyMatch(change -> Math.abs(change) > SHARE_TOLERANCE);
  }

  String describeLoss() {
    Journey lost = journeys.stream().filter(this::isLost).findFirst().orElseThrow();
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
        "loops", journeys.stream().filter(FlowWalk::isLooping).findFirst().orElseThrow());
  }

  String describeMixing() {
    return describe(
        "meets rules of two versions",
        journeys.stream().filter(this::isMixed).findFirst().orElseThrow());
  }

  /** The paths on which the flow arrives, with their rates. */
  FlowRoute route() {
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (Journey journey : journeys) {
      if (arrives(journey) && journey.rateMbps() > 0) {
        rates.merge(journey.nodes(), journey.rateMbps() / probeCount, Double::sum);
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

  private String describe(String what, Journey journey) {
    return "flow " + flow.getId() + " " + what + " on " + String.join("-", journey.nodes());
  }

  /** A program may send a flow's packets to a middlebox, or to another switch than its own. */
  private boolean arrives(Journey journey) {
    boolean home =
        journey.packet().get(Field.TAG) == 0 && journey.lastSwitch().equals(flow.getDst());
    return journey.fate() == Journey.Fate.DELIVERED && (home || journey.byProgram());
  }

  private boolean isLost(Journey journey) {
    return !arrives(journey) && !isLooping(journey) && journey.fate() != Journey.Fate.DENIED;
  }

  private boolean isMixed(Journey journey) {
    return journey.mixedVersions() && arrives(journey);
  }

  private static boolean isLooping(Journey journey) {
    return journey.fate() == Journey.Fate.LOOPED;
  }

  private double share(Predicate<Journey> counted) {
    double share = 0;
    for (Journey journey : journeys) {
      share += counted.test(journey) ? journey.share() : 0;
    }
    return share / probeCount;
  }

  private double rateMbps(Predicate<Journey> counted) {
    return journeys.stream().filter(counted).mapToDouble(Journey::rateMbps).sum() / probeCount;
  }
}
