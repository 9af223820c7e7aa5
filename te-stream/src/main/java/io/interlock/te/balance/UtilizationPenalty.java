package io.interlock.te.balance;

import io.interlock.te.model.RoutingGraph;

/**
 * A smooth substitute for the maximum utilization, which an optimizer can follow downhill: the sum
 * over links of {@code utilization / peak} raised to a high exponent. The higher the exponent, the
 * closer its minimum is to the lowest maximum utilization, and the harder it is to find.
 *
 * <p>Exponents are powers of two and are applied by repeated squaring, which is quick and gives the
 * same bits on every machine.
 */
final class UtilizationPenalty {
  private static final double NEGLIGIBLE = 1e-30;
  private static final double PROHIBITIVE = 1e60;

  private final int squarings;
  private final double exponent;
  private final double[] perMbps;

  /** A penalty with the exponent {@code 2^squarings}, relative to a positive peak utilization. */
  UtilizationPenalty(RoutingGraph graph, int squarings, double peak) {
    this.squarings = squarings;
    exponent = 1 << squarings;
    perMbps = new double[graph.linkCount()];
    for (int link = 0; link < perMbps.length; link++) {
      perMbps[link] = graph.capacityMbps(link) > 0 ? 1 / (graph.capacityMbps(link) * peak) : 0;
    }
  }

  /** The weight of a link at this load: 1 at the peak utilization, and falling steeply below it. */
  double weight(int link, double loadMbps) {
    double weight = loadMbps * perMbps[link];
    for (int step = 0; step < squarings; step++) {
      if (weight < NEGLIGIBLE) {
        return 0;
      }
      weight = weight > PROHIBITIVE ? weight : weight * weight;
    }
    return weight;
  }

  /** What one more Mbit/s on the link adds to the penalty. */
  double marginalCost(int link, double loadMbps) {
    return weight(link, loadMbps) * perMbps[link];
  }

  /** The derivative of a link's marginal cost with respect to its load. */
  double marginalCostSlope(double marginalCost, double loadMbps) {
    return marginalCost > 0 ? marginalCost * exponent / loadMbps : 0;
  }

  /** What this much more traffic on the link adds to the penalty. */
  double increase(int link, double loadMbps, double addedMbps) {
    double afterMbps = loadMbps + addedMbps;
    return (marginalCost(link, afterMbps) * afterMbps - marginalCost(link, loadMbps) * loadMbps)
        / (exponent + 1);
  }
}
