package io.interlock.update.ordering;

import com.google.ortools.Loader;
import com.google.ortools.linearsolver.MPConstraint;
import com.google.ortools.linearsolver.MPSolver;
import com.google.ortools.linearsolver.MPVariable;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * SWAN's linear program. Its variables are each flow's rate on each path after each stage. During a
 * stage a flow loads a link with the larger of its loads before and after, and those must fit. Of
 * the solutions it takes the one that moves flows soonest, which saves operations.
 */
final class SwanLinearProgram {
  /** Rates within this share of a flow are taken as equal, since the solver is not exact. */
  private static final double NOISE = 1e-9;

  /** The share of each link's load that is left unused, for the same reason. */
  private static final double MARGIN = 5e-8;

  private final MoveOrderingProblem problem;
  private final List<PathRateTransition> transitions = new ArrayList<>();

  /** Each link's room for all the moves together, and what they put on it at first. */
  private final double[] roomMbps;

  private final double[] startMbps;

  /** For each move, its links that some split between the old and the new could overfill. */
  private final List<int[]> tightLinks = new ArrayList<>();

  SwanLinearProgram(MoveOrderingProblem problem) {
    this.problem = problem;
    Network network = problem.placer().network();
    long[] start = new long[network.linkCount()];
    long[] maxLoad = new long[start.length];
    for (FlowMove move : problem.moves()) {
      PathRateTransition transition = new PathRateTransition(network, move.from(), move.to());
      transitions.add(transition);
      move.from().load().addTo(start);
      move.from().load().max(move.to().load()).addTo(maxLoad);
      if (transition.size() > 2) {
        // With several paths across one link, a split on the way can load it more than either end.
        move.from().load().min(move.to().load()).addTo(maxLoad);
      }
    }
    startMbps = Arrays.stream(start).mapToDouble(LinkAndTableResources::mbps).toArray();
    roomMbps = new double[start.length];
    Arrays.setAll(
        roomMbps, link -> LinkAndTableResources.mbps(start[link] + problem.start().free(link)));
    for (FlowMove move : problem.moves()) {
      LinkLoadVector touched = move.from().load().max(move.to().load());
      tightLinks.add(
          IntStream.range(0, touched.size())
              .map(touched::resource)
              .filter(link -> LinkAndTableResources.mbps(maxLoad[link]) > roomMbps[link])
              .toArray());
    }
  }

  /** Each move's placement after each of this many stages; absent if that is too few stages. */
  Optional<List<List<FlowPlacement>>> solve(int stages) {
    if (stages == 1) {
      return fitsInOneStage()
          ? Optional.of(problem.moves().stream().map(move -> List.of(move.to())).toList())
          : Optional.empty();
    }
    Loader.loadNativeLibraries();
    MPSolver solver = MPSolver.createSolver("GLOP");
    try {
      MPConstraint[][] links = new MPConstraint[stages][roomMbps.length];
      List<MPVariable[][]> rates = new ArrayList<>();
      for (int move = 0; move < transitions.size(); move++) {
        rates.add(
            tightLinks.get(move).length == 0 ? new MPVariable[0][] : add(solver, move, links));
      }
      if (solver.solve() != MPSolver.ResultStatus.OPTIMAL) {
        return Optional.empty();
      }
      return Optional.of(
          IntStream.range(0, transitions.size())
              .mapToObj(move -> read(move, rates.get(move)))
              .toList());
    } finally {
      solver.delete();
    }
  }

  private boolean fitsInOneStage() {
    long[] worst = new long[roomMbps.length];
    problem.moves().forEach(move -> move.from().load().max(move.to().load()).addTo(worst));
    return IntStream.range(0, worst.length)
        .allMatch(
            link ->
                LinkAndTableResources.mbps(worst[link])
                    <= Math.max(roomMbps[link], startMbps[link]));
  }

  private MPVariable[][] add(MPSolver solver, int number, MPConstraint[][] links) {
    FlowMove move = problem.moves().get(number);
    PathRateTransition transition = transitions.get(number);
    double maxMbps = Math.max(move.from().rateMbps(), move.to().rateMbps());
    MPVariable[][] rates = new MPVariable[links.length - 1][transition.size()];
    for (MPVariable[] afterStage : rates) {
      MPConstraint total =
          solver.makeConstraint(move.guaranteedMbps(), Math.max(move.guaranteedMbps(), maxMbps));
      for (int path = 0; path < transition.size(); path++) {
        double from = transition.current[path];
        double to = transition.target[path];
        afterStage[path] = solver.makeNumVar(Math.min(from, to), Math.max(from, to), "");
        total.setCoefficient(afterStage[path], 1);
        solver.objective().setCoefficient(afterStage[path], Math.signum(from - to) / maxMbps);
      }
    }
    for (int link : tightLinks.get(number)) {
      for (int stage = 0; stage < links.length; stage++) {
        long known =
            stage == 0
                ? move.from().load().on(link)
                : stage == rates.length ? move.to().load().on(link) : 0;
        MPVariable worst =
            solver.makeNumVar(LinkAndTableResources.mbps(known), MPSolver.infinity(), "");
        capacity(solver, links, stage, link).setCoefficient(worst, 1);
        for (int side = Math.max(0, stage - 1); side <= Math.min(stage, rates.length - 1); side++) {
          MPConstraint covers = solver.makeConstraint(0, MPSolver.infinity());
          covers.setCoefficient(worst, 1);
          for (int path = 0; path < transition.size(); path++) {
            if (Arrays.stream(transition.links[path]).anyMatch(crossed -> crossed == link)) {
              covers.setCoefficient(rates[side][path], -1);
            }
          }
        }
      }
    }
    return rates;
  }

  /** A link that starts above its bound cannot be below it until the first stage has ended. */
  private MPConstraint capacity(MPSolver solver, MPConstraint[][] links, int stage, int link) {
    if (links[stage][link] == null) {
      double mbps = Math.max(roomMbps[link] * (1 - MARGIN), stage == 0 ? startMbps[link] : 0);
      links[stage][link] = solver.makeConstraint(0, Math.max(0, mbps));
    }
    return links[stage][link];
  }

  private List<FlowPlacement> read(int number, MPVariable[][] rates) {
    FlowMove move = problem.moves().get(number);
    PathRateTransition transition = transitions.get(number);
    double noiseMbps = NOISE * Math.max(move.from().rateMbps(), move.to().rateMbps());
    List<FlowPlacement> placements = new ArrayList<>(List.of(move.to()));
    boolean arrived = true;
    for (int stage = rates.length - 1; stage >= 0; stage--) {
      double[] values =
          Arrays.stream(rates[stage])
              .mapToDouble(MPVariable::solutionValue)
              .map(rate -> rate > noiseMbps ? rate : 0)
              .toArray();
      arrived &= transition.distanceMbps(values) <= noiseMbps;
      FlowPlacement between =
          problem.placer().place(transition.paths(values), Arrays.stream(values).sum());

      placements.add(0, arrived || !between.canBeBuilt() ? move.to() : between);
    }
    return placements;
  }
}
