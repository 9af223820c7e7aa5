package io.interlock.policy.program.network;

import com.google.ortools.sat.BoolVar;
import com.google.ortools.sat.CpModel;
import com.google.ortools.sat.CpSolver;
import com.google.ortools.sat.IntVar;
import com.google.ortools.sat.LinearExpr;
import com.google.ortools.sat.LinearExprBuilder;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Chooses one path for each leg of the {@code any} routes, to maximize total throughput and then
 * minimize hops. A greedy pass gives a first answer, and an integer program over a few candidate
 * paths for each leg improves it. The stated rates of {@code opt} routes are subtracted from the
 * links first. A path never detours through a middlebox's switch to gain capacity, so that those
 * links are left to the packets that have to go there.
 */
final class MaxThroughputPathSelector {
  /** Capacities are scaled to whole units for the solver, and the largest link has this many. */
  private static final double UNITS = 100_000;

  private static final int MAX_LEGS_SOLVED = 150;
  private static final int MAX_CANDIDATES = 8;

  private final Network network;
  private final int[] intoMiddleboxes;
  private final ProgramPathFinder paths;
  private final List<ProgramRouteDemand> anyRouteDemands;
  private final double unitMbps;
  private final long[] spareCapacity;
  private final Map<ProgramRouteLeg, List<Integer>> chosen = new LinkedHashMap<>();

  private MaxThroughputPathSelector(
      Network network,
      ProgramPathFinder paths,
      List<ProgramRouteDemand> demands,
      Set<String> middleboxes) {
    this.network = network;
    intoMiddleboxes =
        IntStream.range(0, network.linkCount())
            .filter(link -> middleboxes.contains(network.link(link).getTo()))
            .toArray();
    this.paths = paths;
    anyRouteDemands = demands.stream().filter(demand -> !demand.route().shortest()).toList();
    double[] capacities =
        IntStream.range(0, network.linkCount()).mapToDouble(network::capacityMbps).toArray();
    unitMbps = Math.max(Double.MIN_NORMAL, Arrays.stream(capacities).max().orElse(0) / UNITS);
    spareCapacity =
        Arrays.stream(capacities).mapToLong(mbps -> Math.round(mbps / unitMbps)).toArray();
    for (ProgramRouteDemand demand : demands) {
      if (demand.route().shortest() && demand.route().rateMbps() > 0) {
        for (ProgramRouteLeg leg : demand.legs()) {
          shortest(leg)
              .forEach(
                  link ->
                      spareCapacity[link] = Math.max(0, spareCapacity[link] - wantedUnits(demand)));
        }
      }
    }
  }

  static Map<ProgramRouteLeg, List<Integer>> choose(
      Network network,
      ProgramPathFinder paths,
      List<ProgramRouteDemand> demands,
      Set<String> middleboxes) {
    MaxThroughputPathSelector choice =
        new MaxThroughputPathSelector(network, paths, demands, middleboxes);
    long carried = choice.chooseGreedily();
    boolean satisfied =
        carried == choice.anyRouteDemands.stream().mapToLong(choice::wantedUnits).sum();
    if (!satisfied && choice.chosen.size() > 1 && choice.chosen.size() <= MAX_LEGS_SOLVED) {
      choice.improveOn(carried);
    }
    return choice.chosen;
  }

  private long wantedUnits(ProgramRouteDemand demand) {
    long rateMbps = demand.route().rateMbps();
    return (long) (rateMbps == 0 ? UNITS : Math.min(UNITS, Math.ceil(rateMbps / unitMbps)));
  }

  private List<Integer> shortest(ProgramRouteLeg leg) {
    return paths.shortest(leg.from(), leg.to()).orElseThrow();
  }

  /**
   * A copy of the links' spare capacity, with zero on links into a middlebox's switch unless the
   * leg ends there.
   */
  private long[] capacityFor(ProgramRouteLeg leg, long[] all) {
    long[] open = all.clone();
    for (int link : intoMiddleboxes) {
      open[link] = network.to(link) == leg.to() ? open[link] : 0;
    }
    return open;
  }

  private long chooseGreedily() {
    long[] left = spareCapacity.clone();
    long carried = 0;
    for (ProgramRouteDemand demand : anyRouteDemands) {
      List<Integer> links = new ArrayList<>();
      for (ProgramRouteLeg leg : demand.legs()) {
        if (leg.isOptimized() && !chosen.containsKey(leg)) {
          chosen.put(
              leg, paths.widest(leg.from(), leg.to(), capacityFor(leg, left), wantedUnits(demand)));
        }
        links.addAll(chosen.getOrDefault(leg, shortest(leg)));
      }
      long rate = wantedUnits(demand);
      for (int link : links) {
        rate = Math.min(rate, left[link] / Collections.frequency(links, link));
      }
      for (int link : links) {
        left[link] -= rate;
      }
      carried += rate;
    }
    return carried;
  }

  /**
   * The paths that the solver may pick for a leg: the greedy one, the shortest, the widest, and
   * then paths that avoid one link of those.
   */
  private List<List<Integer>> candidates(ProgramRouteLeg leg) {
    Set<List<Integer>> found = new LinkedHashSet<>();
    found.add(chosen.getOrDefault(leg, shortest(leg)));
    if (leg.isOptimized()) {
      found.add(shortest(leg));
      found.add(
          paths.widest(leg.from(), leg.to(), capacityFor(leg, spareCapacity), Long.MAX_VALUE));
      for (int avoided : found.stream().flatMap(List::stream).distinct().toList()) {
        long[] open = capacityFor(leg, spareCapacity);
        open[avoided] = 0;
        found.add(paths.widest(leg.from(), leg.to(), open, Long.MAX_VALUE));
        found.add(paths.widest(leg.from(), leg.to(), open, 1));
      }
    }
    return found.stream().limit(MAX_CANDIDATES).toList();
  }

  private void improveOn(long carried) {
    CpModel model = DeterministicConstraintSolver.newModel();
    Map<ProgramRouteLeg, Map<List<Integer>, BoolVar>> picks = new LinkedHashMap<>();
    SortedMap<Integer, LinearExprBuilder> loads = new TreeMap<>();
    LinearExprBuilder total = LinearExpr.newBuilder();
    for (ProgramRouteDemand demand : anyRouteDemands) {
      IntVar rate = model.newIntVar(0, wantedUnits(demand), "");
      total.add(rate);
      for (ProgramRouteLeg leg : demand.legs()) {
        LinearExprBuilder parts = LinearExpr.newBuilder();
        picks
            .computeIfAbsent(leg, unused -> pickOne(model, leg))
            .forEach(
                (path, picked) -> {
                  long most =
                      Math.min(
                          wantedUnits(demand), ProgramPathFinder.bottleneck(path, spareCapacity));
                  IntVar part = model.newIntVar(0, most, "");
                  model.addLessOrEqual(part, LinearExpr.term(picked, most));
                  parts.add(part);
                  path.forEach(
                      link ->
                          loads.computeIfAbsent(link, none -> LinearExpr.newBuilder()).add(part));
                });
        model.addEquality(parts, rate);
      }
    }
    loads.forEach((link, load) -> model.addLessOrEqual(load, spareCapacity[link]));
    // One unit of traffic outweighs every hop that could be saved.
    LinearExprBuilder goal = LinearExpr.newBuilder();
    goal.addTerm(total, (long) ProgramTableLayout.MAX_HOPS * picks.size());
    picks
        .values()
        .forEach(leg -> leg.forEach((path, picked) -> goal.addTerm(picked, -path.size())));
    model.maximize(goal);
    DeterministicConstraintSolver.solve(model)
        .filter(solution -> solution.value(total) >= carried)
        .ifPresent(solution -> picks.forEach((leg, options) -> adopt(solution, leg, options)));
  }

  private Map<List<Integer>, BoolVar> pickOne(CpModel model, ProgramRouteLeg leg) {
    Map<List<Integer>, BoolVar> options = new LinkedHashMap<>();
    for (List<Integer> path : candidates(leg)) {
      BoolVar picked = model.newBoolVar("");
      model.addHint(picked, options.isEmpty());
      options.put(path, picked);
    }
    model.addExactlyOne(options.values().toArray(BoolVar[]::new));
    return options;
  }

  private void adopt(CpSolver solution, ProgramRouteLeg leg, Map<List<Integer>, BoolVar> options) {
    options.forEach(
        (path, picked) -> {
          if (solution.booleanValue(picked)) {
            chosen.put(leg, path);
          }
        });
  }
}
