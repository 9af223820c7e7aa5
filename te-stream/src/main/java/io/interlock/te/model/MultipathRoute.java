package io.interlock.te.model;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** One flow's paths, each an array of link numbers, and the rate on each. It is immutable. */
public final class MultipathRoute {
  /** The route of a flow that sends nothing. */
  public static final MultipathRoute NONE = new MultipathRoute(new int[0][], new double[0]);

  /** Fractions closer than this differ only by rounding. */
  private static final double ROUNDING_TOLERANCE = 1e-9;

  private final int[][] paths;
  private final double[] ratesMbps;

  private MultipathRoute(int[][] paths, double[] ratesMbps) {
    this.paths = paths;
    this.ratesMbps = ratesMbps;
  }

  public static MultipathRoute of(int[] path, double rateMbps) {
    return NONE.plus(path, rateMbps);
  }

  /** The paths that have a positive rate. */
  public static MultipathRoute of(int[][] paths, double[] ratesMbps) {
    int[][] kept = new int[ratesMbps.length][];
    double[] rates = new double[ratesMbps.length];
    int size = 0;
    for (int index = 0; index < ratesMbps.length; index++) {
      if (ratesMbps[index] > 0) {
        kept[size] = paths[index];
        rates[size++] = ratesMbps[index];
      }
    }
    return size == rates.length
        ? new MultipathRoute(kept, rates)
        : new MultipathRoute(Arrays.copyOf(kept, size), Arrays.copyOf(rates, size));
  }

  /** What the routes put on each link. */
  public static double[] loadsMbps(RoutingGraph graph, MultipathRoute[] routes) {
    double[] loads = new double[graph.linkCount()];
    for (MultipathRoute route : routes) {
      route.addTo(loads, 1);
    }
    return loads;
  }

  public int size() {
    return paths.length;
  }

  /** A path's links. Only to be read. */
  public int[] path(int index) {
    return paths[index];
  }

  public double rateMbps(int index) {
    return ratesMbps[index];
  }

  public double totalMbps() {
    double total = 0;
    for (double rate : ratesMbps) {
      total += rate;
    }
    return total;
  }

  /** The index of a path, or -1. */
  public int indexOf(int[] path) {
    for (int index = 0; index < paths.length; index++) {
      if (Arrays.equals(paths[index], path)) {
        return index;
      }
    }
    return -1;
  }

  /** This route with more traffic on a path, which may be new to it. */
  public MultipathRoute plus(int[] path, double rateMbps) {
    if (rateMbps <= 0) {
      return this;
    }
    int known = indexOf(path);
    int index = known < 0 ? paths.length : known;
    int size = Math.max(paths.length, index + 1);
    MultipathRoute grown =
        new MultipathRoute(Arrays.copyOf(paths, size), Arrays.copyOf(ratesMbps, size));
    grown.paths[index] = path;
    grown.ratesMbps[index] += rateMbps;
    return grown;
  }

  /** This route with some or all of one path's traffic moved to another, which may be new. */
  public MultipathRoute shift(int index, int[] toPath, double rateMbps) {
    double[] rates = ratesMbps.clone();
    boolean all = rateMbps >= rates[index] * (1 - 1e-9);
    double movedMbps = all ? rates[index] : rateMbps;
    rates[index] -= movedMbps;
    return withRates(rates).plus(toPath, movedMbps);
  }

  /** Whether the other route divides its traffic in the same way, whatever its total. */
  public boolean hasSameSplit(MultipathRoute other) {
    if (other.size() != size()) {
      return false;
    }
    double total = totalMbps();
    double otherTotal = other.totalMbps();
    for (int index = 0; index < paths.length; index++) {
      int otherIndex = other.indexOf(paths[index]);
      if (otherIndex < 0
          || Math.abs(ratesMbps[index] / total - other.rateMbps(otherIndex) / otherTotal)
              > ROUNDING_TOLERANCE) {
        return false;
      }
    }
    return true;
  }

  /** Whether the other route has the same split and the same total. */
  public boolean hasSameRates(MultipathRoute other) {
    return Math.abs(totalMbps() - other.totalMbps()) <= ROUNDING_TOLERANCE * totalMbps()
        && hasSameSplit(other);
  }

  /** The same paths at other rates. */
  public MultipathRoute withRates(double[] otherMbps) {
    return of(paths, otherMbps);
  }

  /** The same split, scaled to another total rate. */
  public MultipathRoute scaledTo(double totalMbps) {
    double before = totalMbps();
    if (totalMbps == before) {
      return this;
    }
    double[] rates = new double[paths.length];
    for (int index = 0; index < rates.length; index++) {
      rates[index] = ratesMbps[index] / before * totalMbps;
    }
    return withRates(rates);
  }

  /** The sum over its paths of rate times cost. */
  public double cost(double[] linkCosts) {
    double total = 0;
    for (int index = 0; index < paths.length; index++) {
      total += ratesMbps[index] * pathCost(index, linkCosts);
    }
    return total;
  }

  public double pathCost(int index, double[] linkCosts) {
    double cost = 0;
    for (int link : paths[index]) {
      cost += linkCosts[link];
    }
    return cost;
  }

  /** The links of all its paths; one that several share comes up several times. */
  public IntStream links() {
    return Arrays.stream(paths).flatMapToInt(Arrays::stream);
  }

  /** Whether any link of any path passes the test. */
  public boolean crosses(IntPredicate test) {
    for (int[] path : paths) {
      for (int link : path) {
        if (test.test(link)) {
          return true;
        }
      }
    }
    return false;
  }

  /** Adds this route's rates, times a factor, to the load of each link that it crosses. */
  public void addTo(double[] loadsMbps, double factor) {
    for (int index = 0; index < paths.length; index++) {
      double rate = factor * ratesMbps[index];
      for (int link : paths[index]) {
        loadsMbps[link] += rate;
      }
    }
  }
}
