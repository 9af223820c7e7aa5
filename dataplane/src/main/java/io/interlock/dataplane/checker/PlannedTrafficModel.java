package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.dataplane.checker.TracedTraffic.TrafficChange;
import io.interlock.records.Conditions;
import io.interlock.records.Link;
import io.interlock.records.LinkLoad;
import io.interlock.records.OfferedFlow;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The demands of one Conditions, traced both on the real network and on the view that their planner
 * had, with the link loads that their writes may cause. Limits belong to the planner's view, so no
 * change of the real network raises one.
 */
final class PlannedTrafficModel {
  /** What a change of the tables did on the real network, and in the planner's view. */
  record WriteEffect(TrafficChange real, TrafficChange foreseen) {}

  private final Conditions conditions;
  private final List<OfferedFlow> flows;
  private final ReservedLinkLoads reserved;
  private final LinkLoadLimits limits;
  private final PrefixProbes believedProbes;

  /** The same object as {@link #traffic} until the planner's topology is out of date. */
  private final TracedTraffic believed;

  private TracedTraffic traffic;

  private PlannedTrafficModel(
      KeptConditions kept,
      List<OfferedFlow> flows,
      TracedTraffic believed,
      ReservedLinkLoads reserved) {
    this.conditions = kept.getConditions();
    this.flows = flows;
    this.reserved = reserved;
    this.believed = believed;
    believedProbes = new PrefixProbes(believed.probes().tracer());
    limits = new LinkLoadLimits(kept, flows, believed.network());
    traffic = believed;
  }

  /** It takes its planner's view for the real one until {@link #retraceOn} is called. */
  static PlannedTrafficModel restore(
      KeptConditions kept, List<OfferedFlow> flows, TraceCache traces, ReservedLinkLoads reserved) {
    TracedTraffic believed =
        new TracedTraffic(flows, traces.routed(kept.getConditions().getView()));
    return new PlannedTrafficModel(kept, flows, believed, reserved);
  }

  /** The same for new Conditions. It hands over their row, which has each link's starting load. */
  static PlannedTrafficModel begin(
      Conditions conditions,
      List<OfferedFlow> flows,
      List<LinkLoad> leftToOthers,
      TraceCache traces,
      ReservedLinkLoads reserved,
      Consumer<KeptConditions> row) {
    TracedTraffic believed = new TracedTraffic(flows, traces.routed(conditions.getView()));
    List<Allowance> atStart = new ArrayList<>();
    for (Link link : believed.network().topology().getLinks()) {
      long loadBps = believed.loadBps(link) + reserved.bps(link);
      if (loadBps > 0) {
        atStart.add(
            new Allowance(conditions.getNumber(), link.getFrom(), link.getTo(), loadBps, 0L));
      }
    }
    KeptConditions kept = new KeptConditions(conditions, atStart, leftToOthers);
    row.accept(kept);
    return new PlannedTrafficModel(kept, flows, believed, reserved);
  }

  List<OfferedFlow> flows() {
    return flows;
  }

  /** Its traffic in the planner's view, and on the real network. */
  Stream<TracedTraffic> allTraffic() {
    return Stream.of(believed, traffic).distinct();
  }

  Conditions conditions() {
    return conditions;
  }

  long viewVersion() {
    return conditions.getView().getVersion();
  }

  TracedTraffic traffic() {
    return traffic;
  }

  LinkLoadLimits limits() {
    return limits;
  }

  /** Traces prefixes in the planner's view; empty while that is the real one. */
  Optional<PrefixProbes> outdatedProbes() {
    return believed == traffic ? Optional.empty() : Optional.of(believedProbes);
  }

  long realLoadBps(Link link) {
    return traffic.loadBps(link) + reserved.bps(link);
  }

  long believedLoadBps(Link link) {
    return believed.loadBps(link) + reserved.bps(link);
  }

  long believedCapacityBps(Link link) {
    int known = believed.network().linkNumber(link.getFrom(), link.getTo());
    return known == Network.NONE
        ? 0
        : FlowTrace.toBps(believed.network().link(known).getCapacityMbps());
  }

  /** Catches up with a change of the tables. */
  WriteEffect catchUp(TraceCache.TableEffect effect) {
    TrafficChange real = effect.on(traffic);
    return new WriteEffect(real, believed == traffic ? real : effect.on(believed));
  }

  /** Checks the invariants on each flow and link that a write affected. */
  void judge(WriteEffect effect, HarmAttribution blame, Decision decision) {
    Map<Integer, FlowChange> foreseenChanges = new HashMap<>();
    effect.foreseen().flows().forEach(change -> foreseenChanges.put(change.flow(), change));
    for (FlowChange change : effect.real().flows()) {
      FlowChange foreseen = foreseenChanges.get(change.flow());
      NoBlackHole.checkFlow(change, foreseen, blame);
      NoLoop.checkFlow(change, foreseen, blame);
      OneVersion.check(blame.write(), change, blame.findings());
    }
    Optional<String> tableEvent = blame.events().unknownTo(blame.write(), id -> true);
    for (Link link : rises(effect.real(), traffic).keySet()) {
      int known = believed.network().linkNumber(link.getFrom(), link.getTo());
      boolean foreseenRise =
          LinkLoadLimits.exceeds(effect.foreseen().increasesBps().getOrDefault(known, 0L), 0);
      NoCongestion.check(link, this, foreseenRise, tableEvent, blame.events(), blame.findings());
    }
    // A plan that is made again starts from the load that such a write has left.
    if (tableEvent.isPresent()) {
      for (Link link : rises(effect.foreseen(), believed).keySet()) {
        limits.excuse(link, believedLoadBps(link) - limits.limitBps(link), decision);
      }
    }
  }

  /** Counts the load added by a write from earlier Conditions as part of the starting load. */
  void addStartingLoad(WriteEffect effect, Decision decision) {
    rises(effect.foreseen(), believed)
        .forEach((link, bps) -> limits.raiseStart(link, bps, decision));
  }

  /**
   * Reports the flows that a write from earlier Conditions has harmed. Its own Conditions may have
   * had no route for them, as while their ingress was down.
   */
  void noteLateHarm(WriteEffect effect, String event, ViolationCollector findings) {
    effect.real().flows().stream()
        .filter(NoBlackHole::addsLoss)
        .forEach(change -> findings.outsideHarm(event, change.after().describeLoss()));
  }

  /** Raises the link limits by the load of a change that this plan could not know of. */
  void addExcusedLoad(WriteEffect effect, Decision decision) {
    rises(effect.foreseen(), believed).forEach((link, bps) -> limits.excuse(link, bps, decision));
  }

  /** Follows a change of the real network. */
  void retraceOn(TracedProbes real) {
    traffic = real == believed.probes() ? believed : new TracedTraffic(flows, real);
  }

  private static Map<Link, Long> rises(TrafficChange change, TracedTraffic where) {
    Map<Link, Long> rises = new LinkedHashMap<>();
    change
        .increasesBps()
        .forEach(
            (link, bps) -> {
              if (LinkLoadLimits.exceeds(bps, 0)) {
                rises.put(where.network().link(link), bps);
              }
            });
    return rises;
  }
}
