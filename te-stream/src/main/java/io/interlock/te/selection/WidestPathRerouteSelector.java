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
  private final MultipathRoute[] fallback;
  private final boolean worthwhile;

  public WidestPathRerouteSelector(
      InstalledRouting current,
      MultipathRoute[] fallback,
      WidestPathRerouter dsrsu,
      double tolerance) {
    super(current);
    this.dsrsu = dsrsu;
    this.fallback = fallback;
    RoutingDraft trial = current.draftAtFullDemand(fallback, SwitchTimeAllowance.UNLIMITED);
    double before = trial.maxUtilization();
    if (tolerance > 0) {
      dsrsu.select(trial);
    }
    worthwhile = tolerance == 0 || before > trial.maxUtilization() * (1 + tolerance);
  }

  @Override
  MultipathRoute[] selectWithin(SwitchTimeAllowance allowance) {
    RoutingDraft draft = current.draftAtFullDemand(fallback, allowance);
    if (worthwhile) {
      dsrsu.select(draft);
    }
    return draft.routes();
  }
}
