package io.interlock.bench.te;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.update.rehearsal.RehearsalTranscript;
import io.interlock.update.rehearsal.SimulatedSwitchDelays;
import io.interlock.update.rehearsal.UpdateRehearsal;
import java.util.Arrays;
import java.util.List;

/** What the planner's benchmarks share: timing a plan, and rehearsing the update to it. */
final class PlannerMeasurements {
  private PlannerMeasurements() {}

  /**
   * @param firstMs the time of the first run, which includes the JIT compiler's warm-up
   * @param warmMs the median time of the later runs; NaN if there were none
   */
  record TimedPlan(RoutingPlan plan, double firstMs, double warmMs) {}

  /** A generated topology, with the addresses and ports that the scheduler needs. */
  static Topology withAddresses(Topology bare) {
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(bare));
  }

  /** The default settings, with no budget. */
  static PlanningSettings.Builder settings(RoutingAlgorithm algorithm) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm.label()).setBudgetMs(null);
  }

  static TimedPlan time(
      Network network, List<FlowDemand> flows, PlanningSettings settings, int repeats) {
    long started = System.nanoTime();
    RoutingPlan plan = RoutingPlanner.fresh(network, flows, settings);
    double firstMs = (System.nanoTime() - started) / 1e6;
    double[] laterMs = new double[repeats];
    Arrays.setAll(laterMs, unused -> time(network, flows, settings, 0).firstMs());
    Arrays.sort(laterMs);
    return new TimedPlan(plan, firstMs, repeats == 0 ? Double.NaN : laterMs[repeats / 2]);
  }

  /** The update as {@code interlock update} makes it. */
  static RehearsalTranscript rehearse(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    UpdateRehearsal rehearsal =
        new UpdateRehearsal(network.topology(), from, to, UpdateRehearsal.bareSettings().build());
    rehearsal.begin(SimulatedSwitchDelays.AS_STATED);
    return rehearsal.finish();
  }

  static double carriedPercent(RoutingPlan plan) {
    return 100 * plan.carriedMbps() / (plan.carriedMbps() + plan.lostMbps());
  }
}
