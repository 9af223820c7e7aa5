package io.interlock.update.routing;

import io.interlock.records.Conditions;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * What the checker is told about a plan. Where it has the target from the planner, it needs only
 * the headers that tell flows apart, and the rates of flows that state no demand.
 */
final class PlannedConditions {
  private PlannedConditions() {}

  /** The last plan's, if they still hold. */
  static Conditions of(
      PlanningSnapshot snapshot, RoutingTarget target, SettledFlows settled, List<FlowDiff> diffs) {
    boolean markedOnly = snapshot.sharedPlan() == target.getPlan();
    Predicate<FlowNote> listed =
        note ->
            (!markedOnly || note.getDscp() != 0 || note.getPort() != 0 || !note.getDemandStated())
                && snapshot.network().switchNumber(note.getDst()) != Network.NONE;
    List<OfferedFlow> offered = new ArrayList<>();
    for (SettledFlows.SettledFlow flow : settled.flows) {
      if (listed.test(flow.note())) {
        offered.add(offered(flow.note(), flow.route().getPaths()));
      }
    }
    for (FlowDiff diff : diffs) {
      if (diff.flow().route().isPresent() && listed.test(diff.flow().note)) {
        offered.add(offered(diff.flow().note, diff.to().split().paths(diff.to().rateMbps())));
      }
    }
    return snapshot
        .lastConditions()
        .filter(last -> last.getView().getVersion() == snapshot.view().getVersion())
        .filter(last -> last.getPlan() == target.getPlan() && last.getFlows().equals(offered))
        .orElseGet(
            () ->
                new Conditions(
                    snapshot.nextConditions(),
                    snapshot.view(),
                    offered,
                    target.getPlan(),
                    List.of(),
                    markedOnly));
  }

  private static OfferedFlow offered(FlowNote note, List<PathRate> target) {
    return new OfferedFlow(
        note.getId(),
        note.getSrc(),
        note.getDst(),
        note.getOfferedMbps(),
        FlowClassifiers.headers(note),
        target);
  }
}
