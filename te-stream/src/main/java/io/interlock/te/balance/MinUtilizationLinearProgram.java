package io.interlock.te.balance;

import com.google.ortools.Loader;
import com.google.ortools.linearsolver.MPConstraint;
import com.google.ortools.linearsolver.MPSolver;
import com.google.ortools.linearsolver.MPVariable;
import io.interlock.schemas.BadInputException;
import io.interlock.te.model.AllowedPathTree;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.RoutingGraph;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.TrafficDemands;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The least possible maximum utilization over any paths and splits, as a linear program with one
 * commodity for each source. It is the reference that {@link MinUtilizationOptimizer} is measured
 * against. OR-Tools' native library is loaded only when this class solves.
 */
public final class MinUtilizationLinearProgram {
  /** The most sources times links. A larger program would take many minutes. */
  private static final long MAX_VARIABLES = 250_000;

  private final RoutingGraph graph;
  private final TrafficDemands traffic;
  private final int[] sources;

  public MinUtilizationLinearProgram(RoutingGraph graph, TrafficDemands traffic) {
    this.graph = graph;
    this.traffic = traffic;
    sources =
        IntStream.range(0, graph.switchCount())
            .filter(source -> traffic.routableFrom(source).length > 0)
            .toArray();
    long variables = (long) sources.length * graph.linkCount();
    if (variables > MAX_VARIABLES) {
      throw new BadInputException(
          "algorithm lp would need %d variables, and its limit is %d; use min-mlu"
              .formatted(variables, MAX_VARIABLES));
    }
  }

  /**
   * An optimal routing.
   *
   * @param feasible any routing of all demand, which sets the scale of the program's numbers
   */
  public MultipathRoute[] solve(MultipathRoute[] feasible) {
    if (sources.length == 0) {
      return feasible;
    }
    Loader.loadNativeLibraries();
    MPSolver solver = MPSolver.createSolver("GLOP");
    try {
      MPVariable[][] fractions = formulate(solver, graph.maxUtilization(feasible));
      MPSolver.ResultStatus status = solver.solve();
      if (status != MPSolver.ResultStatus.OPTIMAL) {
        throw new BadInputException("algorithm lp ended as " + status + "; use min-mlu");
      }
      MultipathRoute[] routes = feasible.clone();
      for (int source : sources) {
        SolverCancellation.check();
        double sentMbps = sentMbps(source);
        decompose(
            source,
            Arrays.stream(fractions[source])
                .mapToDouble(v -> v.solutionValue() * sentMbps)
                .toArray(),
            routes);
      }
      return routes;
    } finally {
      solver.delete();
    }
  }

  /** Builds the program. Each variable is the fraction of one source's traffic on one link. */
  private MPVariable[][] formulate(MPSolver solver, double knownPeak) {
    MPVariable peak = solver.makeNumVar(0, Double.POSITIVE_INFINITY, "");
    solver.objective().setCoefficient(peak, 1);
    MPConstraint[] limits = new MPConstraint[graph.linkCount()];
    for (int link = 0; link < limits.length; link++) {
      limits[link] = solver.makeConstraint(Double.NEGATIVE_INFINITY, 0);
      limits[link].setCoefficient(peak, -1);
    }
    MPVariable[][] fractions = new MPVariable[graph.switchCount()][limits.length];
    for (int source : sources) {
      SolverCancellation.check();
      double sentMbps = sentMbps(source);
      double[] deliveredFractions = new double[graph.switchCount()];
      for (int flow : traffic.routableFrom(source)) {
        deliveredFractions[traffic.destination(flow)] += traffic.demandMbps(flow) / sentMbps;
      }
      MPConstraint[] balances = new MPConstraint[deliveredFractions.length];
      // Flow conservation at the source follows from the other switches' constraints, and stating
      // it would only add rounding error.
      Arrays.setAll(
          balances,
          node ->
              node == source
                  ? solver.makeConstraint()
                  : solver.makeConstraint(deliveredFractions[node], deliveredFractions[node]));
      for (int link = 0; link < limits.length; link++) {
        int from = graph.from(link);
        boolean usable = graph.to(link) != source && graph.allows(source, link);
        MPVariable fraction = solver.makeNumVar(0, usable ? Double.POSITIVE_INFINITY : 0, "");
        fractions[source][link] = fraction;
        if (usable) {
          balances[from].setCoefficient(fraction, -1);
          balances[graph.to(link)].setCoefficient(fraction, 1);
          limits[link].setCoefficient(fraction, sentMbps / (graph.capacityMbps(link) * knownPeak));
        }
      }
    }
    return fractions;
  }

  /**
   * Decomposes one source's link rates into paths for its flows. A flow that is too small to show
   * in the solution keeps the route that it has.
   */
  private void decompose(int source, double[] leftMbps, MultipathRoute[] routes) {
    AllowedPathTree tree = graph.newPathTree();
    double[] costs = graph.latencies().clone();
    for (int flow : traffic.routableFrom(source)) {
      double demandMbps = traffic.demandMbps(flow);
      MultipathRoute route = MultipathRoute.NONE;
      while (route.totalMbps() < demandMbps * (1 - 1e-9)) {
        for (int link = 0; link < costs.length; link++) {
          boolean used = leftMbps[link] > demandMbps * 1e-9;
          costs[link] = used ? graph.latencies()[link] : Double.POSITIVE_INFINITY;
        }
        if (!tree.compute(source, costs).reaches(traffic.destination(flow))) {
          break;
        }
        int[] path = tree.path(traffic.destination(flow));
        double rateMbps = demandMbps - route.totalMbps();
        for (int link : path) {
          rateMbps = Math.min(rateMbps, leftMbps[link]);
        }
        MultipathRoute.of(path, rateMbps).addTo(leftMbps, -1);
        route = route.plus(path, rateMbps);
      }
      if (route.size() > 0) {
        routes[flow] = route.scaledTo(demandMbps);
      }
    }
  }

  private double sentMbps(int source) {
    return Arrays.stream(traffic.routableFrom(source)).mapToDouble(traffic::demandMbps).sum();
  }
}
