package io.interlock.te.selection;

import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;

/**
 * Chooses moves for OSPF and ECMP. Their routes ignore load and so do not flap, and every flow
 * moves to its target route as time allows.
 */
public final class ShortestPathRerouteSelector extends RerouteSelector {
  private final MultipathRoute[] target;

  public ShortestPathRerouteSelector(InstalledRouting current, MultipathRoute[] target) {
    super(current);
    this.target = target;
  }

  @Override
  MultipathRoute[] selectWithin(SwitchTimeAllowance allowance) {
    RoutingDraft draft = current.draftAtFullDemand(target, allowance);
    new IncrementalRerouter(draft, target).moveAll();
    return draft.routes();
  }
}
