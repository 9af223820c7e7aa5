package io.interlock.te.selection;

import io.interlock.te.baseline.WidestPathRerouter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;

/**
 * Chooses moves for DSRSU and GRSU, which pick their own. They would move flows in every interval,
 * so their pass is skipped if, even with no time budget, it would lower the maximum utilization by
 * less than the tolerance.
 */
public final class WidestPathRerouteSelector extends RerouteSelector {
  private final WidestPathRerouter dsrsu;
  private final MultipathRoute[] shortest;
  private final RoomForReservations room;
  private final boolean worthwhile;

  public WidestPathRerouteSelector(
      InstalledRouting current,
      MultipathRoute[] shortest,
      WidestPathRerouter dsrsu,
      RoomForReservations room,
      double tolerance) {
    super(current);
    this.dsrsu = dsrsu;
    this.room = room;
    this.shortest = shortest;
    RoutingDraft trial = current.draftAtFullDemand(shortest, SwitchTimeAllowance.UNLIMITED);
    double before = trial.maxUtilization();
    if (tolerance > 0) {
      dsrsu.select(trial);
    }
    worthwhile = tolerance == 0 || before > trial.maxUtilization() * (1 + tolerance);
  }

  @Override
  MultipathRoute[] selectWithin(SwitchTimeAllowance allowance) {
    RoutingDraft draft = current.draftAtFullDemand(shortest, allowance);
    if (worthwhile) {
      dsrsu.select(draft);
    }
    return room.makeWay(draft);
  }
}
