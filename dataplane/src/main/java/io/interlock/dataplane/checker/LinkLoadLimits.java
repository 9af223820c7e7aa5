package io.interlock.dataplane.checker;

import io.interlock.records.Link;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PathRate;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * The load that the writes planned on one Conditions may put on each link. It is the largest of the
 * link's capacity, its starting load and its target load, plus any load that those writes could not
 * know of.
 */
final class LinkLoadLimits {
  private static final double TOLERANCE = 1e-6;

  /** Allows for rounding: weights are integers, and meters count whole kbit/s. */
  private static final long SLACK_BPS = 1000;

  private record LinkEnds(String from, String to) {
    LinkEnds(Link link) {
      this(link.getFrom(), link.getTo());
    }
  }

  private final long conditions;
  private final Map<LinkEnds, Double> plannedMbps = new HashMap<>();
  private final Map<LinkEnds, Allowance> allowances = new HashMap<>();
  private final SortedSet<String> rows = new TreeSet<>();

  LinkLoadLimits(KeptConditions kept, List<OfferedFlow> flows, Network network) {
    conditions = kept.getConditions().getNumber();
    double[] targetMbps = new double[network.linkCount()];
    for (OfferedFlow flow : flows) {
      for (PathRate path : flow.getTarget()) {
        for (int link : network.linksOf(path.getNodes())) {
          if (link != Network.NONE) {
            targetMbps[link] += path.getRateMbps();
          }
        }
      }
    }
    for (int link = 0; link < targetMbps.length; link++) {
      plannedMbps.put(new LinkEnds(network.link(link)), targetMbps[link]);
    }
    kept.getReserved()
        .forEach(
            load ->
                plannedMbps.merge(
                    new LinkEnds(load.getFrom(), load.getTo()), load.getRateMbps(), Double::sum));
    for (Link link : kept.getConditions().getView().getTopology().getLinks()) {
      plannedMbps.merge(new LinkEnds(link), link.getCapacityMbps(), Math::max);
    }
    kept.getAtStart().forEach(this::hold);
  }

  static boolean exceeds(long loadBps, long limitBps) {
    return loadBps > limitBps * (1 + TOLERANCE) + SLACK_BPS;
  }

  long limitBps(Link link) {
    Allowance allowance = allowance(link);
    long plannedBps = FlowTrace.toBps(plannedMbps.getOrDefault(new LinkEnds(link), 0.0));
    return Math.max(plannedBps, allowance.getStartBps()) + allowance.getExcusedBps();
  }

  /** Adds to the link's starting load, for a write that was planned before these Conditions. */
  void raiseStart(Link link, long bps, Decision decision) {
    raise(link, bps, 0, decision);
  }

  /** Raises the limit by load that the writes of these Conditions could not know of. */
  void excuse(Link link, long bps, Decision decision) {
    raise(link, 0, bps, decision);
  }

  /** Puts an allowance that is stored as a row into effect, and returns that row's key. */
  String restore(Allowance allowance) {
    hold(allowance);
    // The length keeps the key unambiguous, whatever characters the ids hold.
    String from = allowance.getFrom();
    String key = "allowance/" + conditions + "/" + from.length() + "/" + from + allowance.getTo();
    rows.add(key);
    return key;
  }

  void removeRows(Decision decision) {
    rows.forEach(decision::remove);
  }

  private void raise(Link link, long startBps, long excusedBps, Decision decision) {
    if (startBps > 0 || excusedBps > 0) {
      Allowance old = allowance(link);
      Allowance raised =
          new Allowance(
              conditions,
              link.getFrom(),
              link.getTo(),
              old.getStartBps() + startBps,
              old.getExcusedBps() + excusedBps);
      decision.put(restore(raised), raised);
    }
  }

  private Allowance allowance(Link link) {
    Allowance held = allowances.get(new LinkEnds(link));
    return held != null ? held : new Allowance(conditions, link.getFrom(), link.getTo(), 0L, 0L);
  }

  private void hold(Allowance allowance) {
    allowances.put(new LinkEnds(allowance.getFrom(), allowance.getTo()), allowance);
  }
}
