package io.interlock.te.b4;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.FlowRates;
import java.util.Comparator;
import java.util.List;

/** Converts between a flow's rate, its fair share, and the rates of its applications. */
public final class FairShareConverter {
  /**
   * Stands in for a weight of 0, so that such an application still gets capacity that is left over.
   */
  private static final double MIN_WEIGHT = 1e-12;

  private FairShareConverter() {}

  /** The fair share at which a flow gets this rate; infinite if the rate meets its whole demand. */
  public static double of(FlowDemand flow, double rateMbps) {
    if (rateMbps >= FlowRates.demandMbps(flow) * (1 - FlowRates.TOLERANCE)) {
      return Double.POSITIVE_INFINITY;
    }
    List<AppDemand> apps =
        flow.getApps().stream()
            .sorted(Comparator.comparingDouble(FairShareConverter::shareMeetingDemand))
            .toList();
    double[] slopes = new double[apps.size() + 1];
    for (int app = apps.size() - 1; app >= 0; app--) {
      slopes[app] = slopes[app + 1] + weight(apps.get(app));
    }
    double leftMbps = rateMbps;
    int app = 0;
    while (app < apps.size() - 1 && leftMbps / slopes[app] > shareMeetingDemand(apps.get(app))) {
      leftMbps -= apps.get(app++).getDemandMbps();
    }
    return leftMbps / slopes[app];
  }

  /** What an application gets at a fair share. */
  public static double rateMbps(AppDemand app, double share) {
    return Math.min(weight(app) * share, app.getDemandMbps());
  }

  static double weight(AppDemand app) {
    return Math.max(MIN_WEIGHT, app.getWeight());
  }

  /** The lowest fair share at which an application's demand is met. */
  static double shareMeetingDemand(AppDemand app) {
    return app.getDemandMbps() / weight(app);
  }
}
