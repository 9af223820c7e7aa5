package io.interlock.policy.program.network;

import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Plans a packet's way through waypoints and middleboxes, once its header has been tested. Each
 * middlebox that the program called is added to the route's stops. A stateless one is visited only
 * while the switch holds no verdict for the flow. Waypoints that all outcomes share are visited
 * before a middlebox if that is shorter.
 */
final class ServiceChainPlanner {
  /** The hop count charged for an unreachable stop when orders of stops are compared. */
  private static final long UNREACHABLE_HOPS = 1_000_000;

  /** The same for each drained link or switch that is crossed. */
  private static final long DRAIN_HOPS = 1_000;

  /**
   * How far a packet has got.
   *
   * @param verdictTree what is still to be decided for it
   * @param at the switch that it is at
   * @param nextStop the index, in each route that it can still take, of the first stop that it has
   *     not reached
   */
  private record PacketProgress(MiddleboxVerdictTree verdictTree, int at, int nextStop) {}

  /**
   * When to visit a middlebox: before the stop with this index. The hops are summed over all
   * outcomes.
   */
  private record MiddleboxDetour(int nextStop, long hops) {}

  private final Network network;
  private final ProgramPathFinder paths;
  private final Map<ProgramRouteLeg, List<Integer>> chosen;
  private final CompilerWorkBudget budget;
  private final Map<PacketProgress, MiddleboxDetour> detours = new HashMap<>();
  private final Map<MiddleboxVerdictTree, ProgramForwardingStep> planned = new HashMap<>();
  private final Set<ProgramRouteDemand> demands = new LinkedHashSet<>();
  private final SortedSet<String> unreachable = new TreeSet<>();
  private final ProgramLinkUsage usage;

  /** A leg that has no chosen path takes the shortest. */
  ServiceChainPlanner(
      Network network,
      ProgramPathFinder paths,
      Map<ProgramRouteLeg, List<Integer>> chosen,
      CompilerWorkBudget budget) {
    this.network = network;
    this.paths = paths;
    this.chosen = chosen;
    this.budget = budget;
    usage = new ProgramLinkUsage(network);
  }

  /** The steps from an ingress switch. */
  ProgramForwardingStep plan(MiddleboxVerdictTree whole, int ingress) {
    return planned.computeIfAbsent(
        whole.enteringAt(network.node(ingress).getId()),
        verdictTree -> steps(new PacketProgress(verdictTree, ingress, 1), List.of()));
  }

  List<ProgramRouteDemand> demands() {
    return List.copyOf(demands);
  }

  SortedSet<String> unreachable() {
    return unreachable;
  }

  /** The links of all that has been planned, the ways of flows' first packets included. */
  ProgramLinkUsage usage() {
    return usage;
  }

  Optional<List<Integer>> pathOf(ProgramRouteLeg leg) {
    List<Integer> path = chosen.get(leg);
    return path != null ? Optional.of(path) : paths.shortest(leg.from(), leg.to());
  }

  /**
   * The steps from some point on. The legs so far are null for a flow's first packets, which visit
   * a stateless middlebox for its verdict and whose paths are not optimized.
   */
  private ProgramForwardingStep steps(
      PacketProgress progress, @Nullable List<ProgramRouteLeg> legs) {
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    if (progress.verdictTree() instanceof MiddleboxVerdictTree.VerdictNode node) {
      if (node.middlebox().stateful()) {
        return visit(node, progress, legs);
      }
      return lookup(node, progress.at(), progress.nextStop(), legs, visit(node, progress, null));
    }
    ProgramValue result = ((MiddleboxVerdictTree.ResultLeaf) progress.verdictTree()).result();
    if (!(result instanceof Route route)) {
      return result == Constant.NORMAL
          ? ProgramForwardingStep.End.NORMAL
          : ProgramForwardingStep.End.DROP;
    }
    return travel(
        progress,
        stopsFrom(route, progress.nextStop()),
        legs,
        all -> {
          if (all != null) {
            demands.add(new ProgramRouteDemand(route, all));
          }
          return ProgramForwardingStep.End.DELIVER;
        });
  }

  private ProgramForwardingStep visit(
      MiddleboxVerdictTree.VerdictNode node,
      PacketProgress progress,
      @Nullable List<ProgramRouteLeg> legs) {
    int nextStop = bestDetour(node, progress).nextStop();
    int middleboxSwitch = network.switchNumber(node.middlebox().name());
    return travel(
        progress,
        stopsToMiddlebox(node, progress.nextStop(), nextStop),
        legs,
        all -> {
          ProgramForwardingStep lookup =
              lookup(node, middleboxSwitch, nextStop, all, ProgramForwardingStep.End.DROP);
          return lookup == ProgramForwardingStep.End.DROP
              ? lookup
              : new ProgramForwardingStep.MiddleboxVisit(lookup);
        });
  }

  private ProgramForwardingStep lookup(
      MiddleboxVerdictTree.VerdictNode node,
      int at,
      int nextStop,
      @Nullable List<ProgramRouteLeg> legs,
      ProgramForwardingStep unknown) {
    Map<MiddleboxVerdictTree, ProgramForwardingStep> subtreeSteps = new HashMap<>();
    node.subtrees()
        .forEach(
            next -> subtreeSteps.put(next, steps(new PacketProgress(next, at, nextStop), legs)));
    if (subtreeSteps.values().stream().allMatch(step -> step == ProgramForwardingStep.End.DROP)) {
      return ProgramForwardingStep.End.DROP;
    }
    SortedMap<String, ProgramForwardingStep> branches = new TreeMap<>();
    node.branches().forEach((word, next) -> branches.put(word, subtreeSteps.get(next)));
    ProgramForwardingStep otherwise = Objects.requireNonNull(subtreeSteps.get(node.otherwise()));
    return new ProgramForwardingStep.VerdictLookup(
        node.middlebox().name(), node.depth(), branches, otherwise, unknown);
  }

  /**
   * The hops through some stops, followed by the steps from the last one. If a stop is unreachable,
   * the packet is dropped where it is.
   */
  private ProgramForwardingStep travel(
      PacketProgress progress,
      List<String> stops,
      @Nullable List<ProgramRouteLeg> before,
      Continuation continuation) {
    List<Route> routes = progress.verdictTree().routes();
    boolean optimized = before != null && routes.stream().noneMatch(Route::shortest);
    List<ProgramRouteLeg> legs = new ArrayList<>(before == null ? List.of() : before);
    List<Integer> links = new ArrayList<>();
    int at = progress.at();
    for (String stop : stops) {
      ProgramRouteLeg leg =
          new ProgramRouteLeg(
              at, network.switchNumber(stop), optimized ? progress.verdictTree() : null);
      Optional<List<Integer>> path = pathOf(leg);
      if (path.isEmpty()) {
        String cause = ": no path from " + network.node(at).getId() + " to " + stop;
        routes.forEach(route -> unreachable.add(route + cause));
        return ProgramForwardingStep.End.DROP;
      }
      legs.add(leg);
      links.addAll(path.get());
      at = leg.to();
    }
    if (links.size() > ProgramTableLayout.MAX_HOPS) {
      throw budget.tooLarge(
          routes.get(0) + " has more than " + ProgramTableLayout.MAX_HOPS + " hops");
    }
    ProgramForwardingStep then = continuation.after(before == null ? null : legs);
    if (then == ProgramForwardingStep.End.DROP) {
      return then;
    }
    routes.forEach(route -> usage.add(route, links));
    return ProgramForwardingStep.along(links, then);
  }

  private MiddleboxDetour bestDetour(
      MiddleboxVerdictTree.VerdictNode node, PacketProgress progress) {
    MiddleboxDetour best = detours.get(progress);
    if (best != null) {
      return best;
    }
    List<Route> routes = node.routes();
    int middleboxSwitch = network.switchNumber(node.middlebox().name());
    best = new MiddleboxDetour(progress.nextStop(), Long.MAX_VALUE);
    int next = progress.nextStop();
    do {
      long hops =
          routes.size() * hops(progress.at(), stopsToMiddlebox(node, progress.nextStop(), next));
      for (MiddleboxVerdictTree subtree : node.subtrees()) {
        hops += hopsOfAll(new PacketProgress(subtree, middleboxSwitch, next));
      }
      best = hops < best.hops() ? new MiddleboxDetour(next, hops) : best;
    } while (shareWaypoint(routes, next++));
    detours.put(progress, best);
    return best;
  }

  private long hopsOfAll(PacketProgress progress) {
    budget.spend(CompilerWorkBudget.LOOKUP_STEPS);
    if (progress.verdictTree() instanceof MiddleboxVerdictTree.VerdictNode node) {
      return bestDetour(node, progress).hops();
    }
    return progress.verdictTree().routes().stream()
        .mapToLong(route -> hops(progress.at(), stopsFrom(route, progress.nextStop())))
        .sum();
  }

  private long hops(int from, List<String> stops) {
    long hops = 0;
    int at = from;
    for (String stop : stops) {
      int next = network.switchNumber(stop);
      hops +=
          paths
              .shortest(at, next)
              .map(path -> path.size() + DRAIN_HOPS * paths.drainsCrossed(path))
              .orElse(UNREACHABLE_HOPS);
      at = next;
    }
    return hops;
  }

  private static boolean shareWaypoint(List<Route> routes, int place) {
    return routes.stream().allMatch(route -> place < route.stops().size() - 1)
        && routes.stream().map(route -> route.stops().get(place)).distinct().count() == 1;
  }

  private static List<String> stopsToMiddlebox(
      MiddleboxVerdictTree.VerdictNode node, int firstStop, int endStop) {
    List<String> stops = new ArrayList<>(node.routes().get(0).stops().subList(firstStop, endStop));
    stops.add(node.middlebox().name());
    return stops;
  }

  /** The stops that remain. They always include the destination, even if it is also the source. */
  private static List<String> stopsFrom(Route route, int nextStop) {
    List<String> stops = route.stops();
    return stops.subList(Math.min(nextStop, stops.size() - 1), stops.size());
  }

  /** The steps that follow some legs. */
  private interface Continuation {
    ProgramForwardingStep after(@Nullable List<ProgramRouteLeg> legs);
  }
}
