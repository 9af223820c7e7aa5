package io.interlock.bench.te;

import io.interlock.ingest.model.Bundles;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PlanningSettings;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import io.interlock.te.Algorithm;
import io.interlock.te.Plan;
import io.interlock.te.Planner;
import io.interlock.update.rehearsal.Delays;
import io.interlock.update.rehearsal.Rehearsal;
import io.interlock.update.rehearsal.Transcript;
import java.util.Arrays;
import java.util.List;

/** What the planner's benchmarks share: timing a plan, and rehearsing the update to it. */
final class PlannerMeasurements {
  private PlannerMeasurements() {}

  /**
   * @param firstMs the time of the first run, which includes the JIT compiler's warm-up
   * @param warmMs the median time of the later runs; NaN if there were none
   */
  record TimedPlan(Plan plan, double firstMs, double warmMs) {}

  /** A generated topology, with the addresses and ports that the scheduler needs. */
  static Topology withAddresses(Topology bare) {
    return Bundles.topologyOf(Bundles.inventoryOf(bare));
  }

  /** The default settings, with no budget. */
  static PlanningSettings.Builder settings(Algorithm algorithm) {
    return PlanningSettings.newBuilder().setAlgorithm(algorithm.label()).setBudgetMs(null);
  }

  static TimedPlan time(
      Network network, List<FlowDemand> flows, PlanningSettings settings, int repeats) {
    long started = System.nanoTime();
    Plan plan = Planner.fresh(network, flows, settings);
    double firstMs = (System.nanoTime() - started) / 1e6;
    double[] laterMs = new double[repeats];
    Arrays.setAll(laterMs, unused -> time(network, flows, settings, 0).firstMs());
    Arrays.sort(laterMs);
    return new TimedPlan(plan, firstMs, repeats == 0 ? Double.NaN : laterMs[repeats / 2]);
  }

  /** The update as {@code interlock update} makes it. */
  static Transcript rehearse(Network network, List<FlowRoute> from, List<FlowRoute> to) {
    Rehearsal rehearsal =
        new Rehearsal(network.topology(), from, to, Rehearsal.bareSettings().build());
    rehearsal.begin(Delays.AS_STATED);
    return rehearsal.finish();
  }

  static double carriedPercent(Plan plan) {
    return 100 * plan.carriedMbps() / (plan.carriedMbps() + plan.lostMbps());
  }
}
