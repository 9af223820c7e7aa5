package io.interlock.dataplane.checker;

import io.interlock.records.Link;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PathRate;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * How far the writes of one Conditions may load each link: to the largest of its capacity, its
 * starting load and its target load.
 */
final class LinkBounds {
  private static final double TOLERANCE = 1e-6;

  /** Weights are integers, and meters count whole kbit/s. */
  private static final long SLACK_BPS = 1000;

  private record Ends(String from, String to) {
    Ends(Link link) {
      this(link.getFrom(), link.getTo());
    }
  }

  private final long conditions;
  private final Map<Ends, Double> plannedMbps = new HashMap<>();
  private final Map<Ends, Allowance> allowances = new HashMap<>();
  private final SortedSet<String> rows = new TreeSet<>();

  LinkBounds(KeptConditions kept) {
    conditions = kept.getConditions().getNumber();
    for (OfferedFlow flow : kept.getConditions().getFlows()) {
      for (PathRate path : flow.getTarget()) {
        List<String> nodes = path.getNodes();
        for (int hop = 1; hop < nodes.size(); hop++) {
          Ends ends = new Ends(nodes.get(hop - 1), nodes.get(hop));
          plannedMbps.merge(ends, path.getRateMbps(), Double::sum);
        }
      }
    }
    for (Link link : kept.getConditions().getView().getTopology().getLinks()) {
      plannedMbps.merge(new Ends(link), link.getCapacityMbps(), Math::max);
    }
    kept.getAtStart().forEach(this::hold);
  }

  static boolean exceeds(long loadBps, long boundBps) {
    return loadBps > boundBps * (1 + TOLERANCE) + SLACK_BPS;
  }

  long boundBps(Link link) {
    Allowance allowance = allowance(link);
    long plannedBps = FlowWalk.toBps(plannedMbps.getOrDefault(new Ends(link), 0.0));
    return Math.max(plannedBps, allowance.getStartBps()) + allowance.getExcusedBps();
  }

  /** A write from before these Conditions added load, which counts as there from their start. */
  void raiseStart(Link link, long bps, Decision decision) {
    raise(link, bps, 0, decision);
  }

  /** Something that these Conditions' writes could not know of added load. */
  void excuse(Link link, long bps, Decision decision) {
    raise(link, 0, bps, decision);
  }

  /** Takes back an allowance that was stored as a row, and gives that row's key. */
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
    Allowance held = allowances.get(new Ends(link));
    return held != null ? held : new Allowance(conditions, link.getFrom(), link.getTo(), 0L, 0L);
  }

  private void hold(Allowance allowance) {
    allowances.put(new Ends(allowance.getFrom(), allowance.getTo()), allowance);
  }
}
