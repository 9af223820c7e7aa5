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
final class Throughput {
  /** Capacities are scaled to whole units for the solver, and the largest link has this many. */
  private static final double UNITS = 100_000;

  private static final int MAX_LEGS_SOLVED = 150;
  private static final int MAX_CANDIDATES = 8;

  private final Network network;
  private final int[] intoMiddleboxes;
  private final Paths paths;
  private final List<Demand> free;
  private final double unitMbps;
  private final long[] room;
  private final Map<Leg, List<Integer>> chosen = new LinkedHashMap<>();

  private Throughput(Network network, Paths paths, List<Demand> demands, Set<String> middleboxes) {
    this.network = network;
    intoMiddleboxes =
        IntStream.range(0, network.linkCount())
            .filter(link -> middleboxes.contains(network.link(link).getTo()))
            .toArray();
    this.paths = paths;
    free = demands.stream().filter(demand -> !demand.route().shortest()).toList();
    double[] capacities =
        IntStream.range(0, network.linkCount()).mapToDouble(network::capacityMbps).toArray();
    unitMbps = Math.max(Double.MIN_NORMAL, Arrays.stream(capacities).max().orElse(0) / UNITS);
    room = Arrays.stream(capacities).mapToLong(mbps -> Math.round(mbps / unitMbps)).toArray();
    for (Demand demand : demands) {
      if (demand.route().shortest() && demand.route().rateMbps() > 0) {
        for (Leg leg : demand.legs()) {
          shortest(leg).forEach(link -> room[link] = Math.max(0, room[link] - wanted(demand)));
        }
      }
    }
  }

  static Map<Leg, List<Integer>> choose(
      Network network, Paths paths, List<Demand> demands, Set<String> middleboxes) {
    Throughput choice = new Throughput(network, paths, demands, middleboxes);
    long carried = choice.chooseGreedily();
    boolean satisfied = carried == choice.free.stream().mapToLong(choice::wanted).sum();
    if (!satisfied && choice.chosen.size() > 1 && choice.chosen.size() <= MAX_LEGS_SOLVED) {
      choice.improveOn(carried);
    }
    return choice.chosen;
  }

  private long wanted(Demand demand) {
    long rateMbps = demand.route().rateMbps();
    return (long) (rateMbps == 0 ? UNITS : Math.min(UNITS, Math.ceil(rateMbps / unitMbps)));
  }

  private List<Integer> shortest(Leg leg) {
    return paths.shortest(leg.from(), leg.to()).orElseThrow();
  }

  /**
   * A copy of the links' spare capacity, with zero on links into a middlebox's switch unless the
   * leg ends there.
   */
  private long[] openTo(Leg leg, long[] all) {
    long[] open = all.clone();
    for (int link : intoMiddleboxes) {
      open[link] = network.to(link) == leg.to() ? open[link] : 0;
    }
    return open;
  }

  private long chooseGreedily() {
    long[] left = room.clone();
    long carried = 0;
    for (Demand demand : free) {
      List<Integer> links = new ArrayList<>();
      for (Leg leg : demand.legs()) {
        if (leg.isFree() && !chosen.containsKey(leg)) {
          chosen.put(leg, paths.widest(leg.from(), leg.to(), openTo(leg, left), wanted(demand)));
        }
        links.addAll(chosen.getOrDefault(leg, shortest(leg)));
      }
      long rate = wanted(demand);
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
  private List<List<Integer>> candidates(Leg leg) {
    Set<List<Integer>> found = new LinkedHashSet<>();
    found.add(chosen.getOrDefault(leg, shortest(leg)));
    if (leg.isFree()) {
      found.add(shortest(leg));
      found.add(paths.widest(leg.from(), leg.to(), openTo(leg, room), Long.MAX_VALUE));
      for (int avoided : found.stream().flatMap(List::stream).distinct().toList()) {
        long[] open = openTo(leg, room);
        open[avoided] = 0;
        found.add(paths.widest(leg.from(), leg.to(), open, Long.MAX_VALUE));
        found.add(paths.widest(leg.from(), leg.to(), open, 1));
      }
    }
    return found.stream().limit(MAX_CANDIDATES).toList();
  }

  private void improveOn(long carried) {
    CpModel model = Solver.newModel();
    Map<Leg, Map<List<Integer>, BoolVar>> picks = new LinkedHashMap<>();
    SortedMap<Integer, LinearExprBuilder> loads = new TreeMap<>();
    LinearExprBuilder total = LinearExpr.newBuilder();
    for (Demand demand : free) {
      IntVar rate = model.newIntVar(0, wanted(demand), "");
      total.add(rate);
      for (Leg leg : demand.legs()) {
        LinearExprBuilder parts = LinearExpr.newBuilder();
        picks
            .computeIfAbsent(leg, unused -> pickOne(model, leg))
            .forEach(
                (path, picked) -> {
                  long most = Math.min(wanted(demand), Paths.narrowest(path, room));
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
    loads.forEach((link, load) -> model.addLessOrEqual(load, room[link]));
    // One unit of traffic outweighs every hop that could be saved.
    LinearExprBuilder goal = LinearExpr.newBuilder();
    goal.addTerm(total, (long) ProgramTables.MAX_HOPS * picks.size());
    picks
        .values()
        .forEach(leg -> leg.forEach((path, picked) -> goal.addTerm(picked, -path.size())));
    model.maximize(goal);
    Solver.solve(model)
        .filter(solution -> solution.value(total) >= carried)
        .ifPresent(solution -> picks.forEach((leg, options) -> adopt(solution, leg, options)));
  }

  private Map<List<Integer>, BoolVar> pickOne(CpModel model, Leg leg) {
    Map<List<Integer>, BoolVar> options = new LinkedHashMap<>();
    for (List<Integer> path : candidates(leg)) {
      BoolVar picked = model.newBoolVar("");
      model.addHint(picked, options.isEmpty());
      options.put(path, picked);
    }
    model.addExactlyOne(options.values().toArray(BoolVar[]::new));
    return options;
  }

  private void adopt(CpSolver solution, Leg leg, Map<List<Integer>, BoolVar> options) {
    options.forEach(
        (path, picked) -> {
          if (solution.booleanValue(picked)) {
            chosen.put(leg, path);
          }
        });
  }
}
