package io.interlock.te.model;

import io.interlock.records.PlanningSettings;
import java.util.Arrays;

/**
 * The limits on how a switch can split a flow over paths.
 *
 * @param maxPaths the most paths that one flow may have; at least 1
 * @param quanta how many equal parts a flow is split into; 0 for any split
 */
public record PathSplitLimits(int maxPaths, int quanta) {
  public static PathSplitLimits of(PlanningSettings settings) {
    return new PathSplitLimits(
        settings.getPaths() == 0 ? Integer.MAX_VALUE : settings.getPaths(),
        settings.getQuantum() == 0 ? 0 : (int) Math.round(1 / settings.getQuantum()));
  }

  public boolean quantized() {
    return quanta > 0;
  }

  /**
   * The nearest split within the limits. It keeps the largest paths, and rounds their shares to
   * whole quanta by the largest-remainder method.
   */
  public MultipathRoute round(MultipathRoute route) {
    double totalMbps = route.totalMbps();
    MultipathRoute kept = largestPaths(route).scaledTo(totalMbps);
    if (!quantized()) {
      return kept;
    }
    double[] parts = new double[kept.size()];
    double[] shortfalls = new double[kept.size()];
    int left = quanta;
    for (int index = 0; index < parts.length; index++) {
      double exact = kept.rateMbps(index) / totalMbps * quanta;
      parts[index] = Math.floor(exact);
      shortfalls[index] = parts[index] - exact;
      left -= (int) parts[index];
    }
    Arrays.stream(IndexSort.ascending(shortfalls)).limit(left).forEach(index -> parts[index]++);
    return kept.withRates(parts).scaledTo(totalMbps);
  }

  /** The route without its smallest paths, as far as the path limit requires. */
  public MultipathRoute largestPaths(MultipathRoute route) {
    if (route.size() <= maxPaths) {
      return route;
    }
    double[] rates = new double[route.size()];
    Arrays.setAll(rates, route::rateMbps);
    Arrays.stream(IndexSort.ascending(rates))
        .limit(route.size() - maxPaths)
        .forEach(index -> rates[index] = 0);
    return route.withRates(rates);
  }

  /** Whether a switch can hold this route's split. */
  public boolean allows(MultipathRoute route) {
    double total = route.totalMbps();
    for (int index = 0; quantized() && index < route.size(); index++) {
      double parts = route.rateMbps(index) / total * quanta;
      if (Math.abs(parts - Math.rint(parts)) > 1e-4) {
        return false;
      }
    }
    return route.size() <= maxPaths;
  }
}
