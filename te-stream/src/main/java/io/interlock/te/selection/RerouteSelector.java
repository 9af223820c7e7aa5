package io.interlock.te.selection;

import io.interlock.te.model.MultipathRoute;

/**
 * Chooses which flows to move off the {@link InstalledRouting}, for one routing algorithm. It may
 * be run several times, with different limits on the switches' time.
 */
public abstract class RerouteSelector {
  final InstalledRouting current;

  RerouteSelector(InstalledRouting current) {
    this.current = current;
  }

  /** The routing after every move that is worth making, however long they take. */
  public final MultipathRoute[] selectWithoutBudget() {
    return selectWithin(SwitchTimeAllowance.UNLIMITED);
  }

  abstract MultipathRoute[] selectWithin(SwitchTimeAllowance allowance);
}
