package io.interlock.te.selection;

import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingDraft;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SwitchBusyTime;
import java.util.function.Supplier;

/**
 * How much of each switch's time one attempt at choosing moves may use.
 *
 * @param newBusyTime makes a new sum of busy time, which starts at what the update costs with no
 *     move
 * @param limitMs the most time on one switch for optional moves
 * @param budgetMs the most time on one switch for urgent changes, which exceed it if they must
 */
record SwitchTimeAllowance(Supplier<SwitchBusyTime> newBusyTime, double limitMs, double budgetMs) {
  static final SwitchTimeAllowance UNLIMITED =
      new SwitchTimeAllowance(
          () -> SwitchBusyTime.UNCOUNTED, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);

  RoutingDraft draft(RoutingGraph graph, MultipathRoute[] routes) {
    return new RoutingDraft(graph, routes, newBusyTime.get(), limitMs);
  }
}
