package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.dataplane.checker.TracedTraffic.LoadIncrease;
import io.interlock.dataplane.checker.TracedTraffic.TrafficChange;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.Conditions;
import io.interlock.records.Link;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToLongFunction;

/**
 * The demands of one Conditions, traced both on the real network and on the view that their planner
 * had, with the link loads that their writes may cause.
 */
final class PlannedTrafficModel {
  /** What a change of the tables did on the real network, and in the planner's view. */
  record WriteEffect(TrafficChange real, TrafficChange foreseen) {}

  private final Conditions conditions;
  private final LinkLoadLimits limits;

  /** The same object as {@link #traffic} until the planner's view is out of date. */
  private final TracedTraffic believed;

  private TracedTraffic traffic;

  PlannedTrafficModel(KeptConditions kept, TracedTraffic traffic, TracedTraffic believed) {
    this.conditions = kept.getConditions();
    this.traffic = traffic;
    this.believed = believed;
    limits = new LinkLoadLimits(kept);
  }

  /**
   * Makes the row for new Conditions, with each link's starting load. That is the larger of the
   * real load and the load in the planner's view: a failure that the planner has not heard of may
   * keep traffic off a link, but the plan still assumes that it is there.
   */
  static KeptConditions begin(
      Conditions conditions, TracedTraffic traffic, TracedTraffic believed) {
    List<Allowance> atStart = new ArrayList<>();
    for (int number = 0; number < traffic.network().linkCount(); number++) {
      Link link = traffic.network().link(number);
      int known = believed.network().linkNumber(link.getFrom(), link.getTo());
      long loadBps =
          Math.max(traffic.totalBps(number), known == Network.NONE ? 0 : believed.totalBps(known));
      if (loadBps > 0) {
        atStart.add(
            new Allowance(conditions.getNumber(), link.getFrom(), link.getTo(), loadBps, 0L));
      }
    }
    return new KeptConditions(conditions, atStart);
  }

  Conditions conditions() {
    return conditions;
  }

  TracedTraffic traffic() {
    return traffic;
  }

  LinkLoadLimits limits() {
    return limits;
  }

  /** Traces again the flows affected by entries that were written or deleted on a switch. */
  WriteEffect applyWrites(String switchId, List<TableEntry> entries) {
    TrafficChange real = traffic.retrace(traffic.affectedBy(switchId, entries));
    return new WriteEffect(
        real,
        believed == traffic ? real : believed.retrace(believed.affectedBy(switchId, entries)));
  }

  /** Checks the invariants on each flow that a write affected. */
  void judgeFlows(TableChange change, WriteEffect effect, ViolationCollector findings) {
    // If the write's own Conditions are no longer kept, it was planned for other flows and targets
    // than these, and can be blamed only for loops.
    boolean own = change.getConditions() == conditions.getNumber();
    Map<Integer, FlowChange> foreseenChanges = new HashMap<>();
    effect
        .foreseen()
        .flows()
        .forEach(flowChange -> foreseenChanges.put(flowChange.flow(), flowChange));
    for (FlowChange flowChange : effect.real().flows()) {
      FlowChange foreseen = foreseenChanges.get(flowChange.flow());
      NoBlackHole.check(flowChange, own ? foreseen : null, findings);
      NoLoop.checkFlow(flowChange, foreseen, findings);
      if (own) {
        OneVersion.check(change, flowChange, findings);
      }
    }
  }

  /** Counts the load added by a write from earlier Conditions as part of the starting load. */
  void addStartingLoad(WriteEffect effect, Decision decision) {
    largerIncreases(effect, LoadIncrease::totalBps)
        .forEach((link, bps) -> limits.raiseStart(traffic.network().link(link), bps, decision));
  }

  /** Raises the link limits by the load of a change that this plan could not know of. */
  void addExcusedLoad(WriteEffect effect, Decision decision) {
    largerIncreases(effect, LoadIncrease::steeredBps)
        .forEach((link, bps) -> limits.excuse(traffic.network().link(link), bps, decision));
  }

  /** What a change added to each link, really or in the planner's view, whichever is more. */
  private SortedMap<Integer, Long> largerIncreases(
      WriteEffect effect, ToLongFunction<LoadIncrease> part) {
    SortedMap<Integer, Long> increases = new TreeMap<>();
    effect
        .real()
        .increases()
        .forEach((link, increase) -> increases.put(link, part.applyAsLong(increase)));
    for (Map.Entry<Integer, LoadIncrease> foreseen : effect.foreseen().increases().entrySet()) {
      Link link = believed.network().link(foreseen.getKey());
      int number = traffic.network().linkNumber(link.getFrom(), link.getTo());
      if (number != Network.NONE) {
        increases.merge(number, part.applyAsLong(foreseen.getValue()), Math::max);
      }
    }
    return increases;
  }

  /**
   * Traces every flow again on a changed network, and excuses the load that the change added to
   * links. Returns the traffic as it was before.
   */
  TracedTraffic retraceOn(PacketTracer tracer, Decision decision) {
    TracedTraffic before = traffic;
    traffic = new TracedTraffic(conditions.getFlows(), tracer);
    for (int number = 0; number < tracer.network().linkCount(); number++) {
      Link link = tracer.network().link(number);
      int old = before.network().linkNumber(link.getFrom(), link.getTo());
      long oldBps = old == Network.NONE ? 0 : before.steeredBps(old);
      limits.excuse(link, traffic.steeredBps(number) - oldBps, decision);
    }
    return before;
  }
}
