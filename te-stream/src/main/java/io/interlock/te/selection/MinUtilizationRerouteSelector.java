package io.interlock.te.selection;

import io.interlock.te.balance.MinUtilizationOptimizer;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;

/**
 * Chooses moves for the algorithms that minimize the maximum utilization. A plan from scratch shows
 * how low that can go, but moves far more flows than are needed to get there. So this reroutes
 * flows off the hottest links, starting from the installed routes, until it reaches about the same
 * utilization. It uses routes from the fresh plan for that only if the search gets stuck.
 */
public final class MinUtilizationRerouteSelector extends RerouteSelector {
  private final MinUtilizationOptimizer optimizer;
  private final MultipathRoute[] target;
  private final RoomForReservations room;
  private final double tolerance;

  public MinUtilizationRerouteSelector(
      InstalledRouting current,
      MultipathRoute[] target,
      MinUtilizationOptimizer optimizer,
      RoomForReservations room,
      double tolerance) {
    super(current);
    this.optimizer = optimizer;
    this.target = target;
    this.room = room;
    this.tolerance = tolerance;
  }

  @Override
  MultipathRoute[] selectWithin(SwitchTimeAllowance allowance) {
    RoutingDraft draft = current.draftAtFullDemand(target, allowance);
    IncrementalRerouter rerouter = new IncrementalRerouter(draft, target);
    double targetPeak = current.graph().maxUtilization(target);
    // Aim well inside the tolerance, so that the next small change in demand needs no update.
    if (draft.maxUtilization() > targetPeak * (1 + tolerance)) {
      optimizer.lowerUtilization(draft, targetPeak * (1 + tolerance / 4));
    }
    double reachedPeak = draft.maxUtilization();
    if (reachedPeak > targetPeak * (1 + tolerance)) {
      MultipathRoute[] before = draft.routes();
      rerouter.relieveLinksAbove(targetPeak * (1 + tolerance / 2));
      if (draft.maxUtilization() >= reachedPeak) {
        draft.forceRoutes(before);
      }
    }
    // A flow that has made way must not return to an overloaded link, only to be moved off again.
    rerouter.removeDetours(current.graph().hasOutsideLoad() ? Math.min(1, targetPeak) : targetPeak);
    return room.makeWay(draft);
  }
}
