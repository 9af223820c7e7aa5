package io.interlock.te;

import io.interlock.records.FlowDemand;
import io.interlock.schemas.network.FallbackPaths;
import io.interlock.te.b4.MaxMinFairAllocator;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.TrafficDemands;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides which flows take the fallback when the tables have no room for their tunnels, and has the
 * other flows planned around them. A flow that is not admitted is dropped at its ingress.
 *
 * <p>The fallback cannot meter a flow, or tell apart two between the same switches. So a flow must
 * be alone on its pair, and under B4 it is admitted only if it costs the others nothing, or its
 * whole demand is within its fair share.
 */
final class FallbackAdmission {
  /** Planning around admitted flows can take the tunnels of others, which are admitted in turn. */
  private static final int MAX_ROUNDS = 3;

  private final List<FlowDemand> demands;
  private final DrainedElements drains;
  private final UsableCapacity capacity;
  private final RoutingAlgorithm algorithm;
  private final PlanningConstraints constraints;
  private final SortedMap<Integer, MultipathRoute> admitted = new TreeMap<>();

  FallbackAdmission(
      List<FlowDemand> demands,
      DrainedElements drains,
      UsableCapacity capacity,
      RoutingAlgorithm algorithm,
      PlanningConstraints constraints) {
    this.demands = demands;
    this.drains = drains;
    this.capacity = capacity;
    this.algorithm = algorithm;
    this.constraints = constraints;
  }

  /** The routes of the flows that take the fallback, by their numbers. */
  SortedMap<Integer, MultipathRoute> admitted() {
    return admitted;
  }

  /**
   * Admits flows, and returns the tunnels of the others.
   *
   * @param planner plans the tunnels, given the flows on the fallback
   */
  PlannedTunnels plan(Function<Map<Integer, MultipathRoute>, PlannedTunnels> planner) {
    PlannedTunnels tunnels = planner.apply(Map.of());
    Set<Integer> considered = new HashSet<>();
    for (int round = 0; round < MAX_ROUNDS && algorithm.followsLoad(); round++) {
      List<Candidate> candidates =
          candidates(tunnels).stream().filter(each -> considered.add(each.flow())).toList();
      if (candidates.isEmpty()) {
        break;
      }
      if (algorithm.limitsRates()) {
        tunnels = admitFairly(candidates, tunnels, planner);
      } else {
        admit(candidates);
        tunnels = planner.apply(admitted);
      }
    }
    List<Candidate> rest = candidates(tunnels);
    admit(algorithm.limitsRates() ? thoseThatFit(rest, Arrays.asList(tunnels.routes())) : rest);
    return tunnels;
  }

  private record Candidate(int flow, MultipathRoute route) {}

  private void admit(List<Candidate> candidates) {
    candidates.forEach(each -> admitted.put(each.flow(), each.route()));
  }

  private PlannedTunnels admitFairly(
      List<Candidate> candidates,
      PlannedTunnels before,
      Function<Map<Integer, MultipathRoute>, PlannedTunnels> planner) {
    List<Candidate> possible = thoseThatFit(candidates, List.of());
    if (possible.isEmpty()) {
      return before;
    }
    Map<Integer, MultipathRoute> withAll = new TreeMap<>(admitted);
    possible.forEach(each -> withAll.put(each.flow(), each.route()));
    PlannedTunnels trial = planner.apply(withAll);
    List<Candidate> chosen =
        trial.servesAllAsWellAs(before) ? possible : thoseWithinFairShare(possible, before);
    admit(chosen);
    if (chosen.size() == possible.size()) {
      return trial;
    }
    return chosen.isEmpty() ? before : planner.apply(admitted);
  }

  /** Takes candidates in order while they fit beside these tunnels and the load outside tunnels. */
  private List<Candidate> thoseThatFit(List<Candidate> candidates, List<MultipathRoute> tunnels) {
    if (candidates.isEmpty()) {
      return candidates;
    }
    double[] spareMbps =
        capacity.spareMbps(Stream.concat(admitted.values().stream(), tunnels.stream()).toList());
    List<Candidate> fitting = new ArrayList<>();
    for (Candidate each : candidates) {
      double neededMbps = each.route().totalMbps() * (1 - 1e-9);
      if (!each.route().crosses(link -> spareMbps[link] < neededMbps)) {
        each.route().addTo(spareMbps, -1);
        fitting.add(each);
      }
    }
    return fitting;
  }

  /**
   * The candidates that a max-min fair allocation would satisfy. One that is dropped leaves its
   * share to the rest, so only the later half of those that fall short is dropped at a time.
   */
  private static List<Candidate> thoseWithinFairShare(
      List<Candidate> candidates, PlannedTunnels tunnels) {
    MaxMinFairAllocator allocator = new MaxMinFairAllocator(tunnels.graph(), tunnels.traffic());
    List<Candidate> kept = new ArrayList<>(candidates);
    while (!kept.isEmpty()) {
      MultipathRoute[] splits = tunnels.routes().clone();
      kept.forEach(each -> splits[each.flow()] = each.route());
      MultipathRoute[] fair = allocator.withFairRates(splits);
      List<Candidate> limited =
          kept.stream().filter(each -> !fair[each.flow()].hasSameRates(each.route())).toList();
      if (limited.isEmpty()) {
        break;
      }
      kept.removeAll(new HashSet<>(limited.subList(limited.size() / 2, limited.size())));
    }
    return kept;
  }

  /**
   * The flows with no tunnel that the fallback could carry. Those on it now come first, so that
   * they stay, and then the smallest, so that most flows are served.
   */
  private List<Candidate> candidates(PlannedTunnels tunnels) {
    TrafficDemands traffic = tunnels.traffic();
    int[] flows =
        IntStream.of(traffic.routable())
            .filter(flow -> tunnels.routes()[flow].size() == 0 && !admitted.containsKey(flow))
            .toArray();
    if (flows.length == 0 || !constraints.fallback()) {
      return List.of();
    }
    Map<List<String>, Long> flowCounts =
        demands.stream()
            .collect(Collectors.groupingBy(FallbackAdmission::ends, Collectors.counting()));
    FallbackPaths paths = new FallbackPaths(drains.withAllDrains());
    List<Candidate> candidates = new ArrayList<>();
    for (int flow : flows) {
      int[] path = paths.between(traffic.source(flow), traffic.destination(flow));
      if (flowCounts.getOrDefault(ends(demands.get(flow)), 0L) == 1
          && drains.permitsFallbackOn(path)) {
        candidates.add(new Candidate(flow, MultipathRoute.of(path, traffic.demandMbps(flow))));
      }
    }
    Set<String> nowOnFallback = new HashSet<>(constraints.nowOnFallback());
    candidates.sort(
        Comparator.comparing(
                (Candidate each) -> !nowOnFallback.contains(demands.get(each.flow()).getId()))
            .thenComparingDouble(each -> each.route().totalMbps()));
    return candidates;
  }

  private static List<String> ends(FlowDemand flow) {
    return List.of(flow.getSrc(), flow.getDst());
  }
}
