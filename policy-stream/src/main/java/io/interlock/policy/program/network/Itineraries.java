package io.interlock.policy.program.network;

import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Route;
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
final class Itineraries {
  /** The hop count charged for an unreachable stop when orders of stops are compared. */
  private static final long NO_WAY = 1_000_000;

  /**
   * How far a packet has got.
   *
   * @param inquiry what is still to be decided for it
   * @param at the switch that it is at
   * @param nextStop the index, in each route that it can still take, of the first stop that it has
   *     not reached
   */
  private record Stand(Inquiry inquiry, int at, int nextStop) {}

  /**
   * When to visit a middlebox: before the stop with this index. The hops are summed over all
   * outcomes.
   */
  private record Detour(int nextStop, long hops) {}

  private final Network network;
  private final Paths paths;
  private final Map<Leg, List<Integer>> chosen;
  private final Budget budget;
  private final Map<Stand, Detour> detours = new HashMap<>();
  private final Map<Inquiry, Step> planned = new HashMap<>();
  private final Set<Demand> demands = new LinkedHashSet<>();
  private final SortedSet<String> unreachable = new TreeSet<>();

  /** A leg that has no chosen path takes the shortest. */
  Itineraries(Network network, Paths paths, Map<Leg, List<Integer>> chosen, Budget budget) {
    this.network = network;
    this.paths = paths;
    this.chosen = chosen;
    this.budget = budget;
  }

  /** The steps from an ingress switch. */
  Step plan(Inquiry whole, int ingress) {
    return planned.computeIfAbsent(
        whole.enteringAt(network.node(ingress).getId()),
        inquiry -> steps(new Stand(inquiry, ingress, 1), List.of()));
  }

  List<Demand> demands() {
    return List.copyOf(demands);
  }

  SortedSet<String> unreachable() {
    return unreachable;
  }

  Optional<List<Integer>> pathOf(Leg leg) {
    List<Integer> path = chosen.get(leg);
    return path != null ? Optional.of(path) : paths.shortest(leg.from(), leg.to());
  }

  /**
   * The steps from some point on. The legs so far are null for a flow's first packets, which visit
   * a stateless middlebox for its verdict and whose paths are not optimized.
   */
  private Step steps(Stand stand, @Nullable List<Leg> legs) {
    budget.spend(Budget.LOOKUP_STEPS);
    if (stand.inquiry() instanceof Inquiry.Asked asked) {
      if (asked.middlebox().stateful()) {
        return visit(asked, stand, legs);
      }
      return lookup(asked, stand.at(), stand.nextStop(), legs, visit(asked, stand, null));
    }
    Value ending = ((Inquiry.Decided) stand.inquiry()).ending();
    if (!(ending instanceof Route route)) {
      return ending == Constant.NORMAL ? Step.End.NORMAL : Step.End.DROP;
    }
    return travel(
        stand,
        stopsFrom(route, stand.nextStop()),
        legs,
        all -> {
          if (all != null) {
            demands.add(new Demand(route, all));
          }
          return Step.End.DELIVER;
        });
  }

  private Step visit(Inquiry.Asked asked, Stand stand, @Nullable List<Leg> legs) {
    int nextStop = detour(asked, stand).nextStop();
    int box = network.switchNumber(asked.middlebox().name());
    return travel(
        stand,
        stopsToMiddlebox(asked, stand.nextStop(), nextStop),
        legs,
        all -> {
          Step lookup = lookup(asked, box, nextStop, all, Step.End.DROP);
          return lookup == Step.End.DROP ? lookup : new Step.Visit(lookup);
        });
  }

  private Step lookup(
      Inquiry.Asked asked, int at, int nextStop, @Nullable List<Leg> legs, Step unknown) {
    Map<Inquiry, Step> sequels = new HashMap<>();
    asked.sequels().forEach(next -> sequels.put(next, steps(new Stand(next, at, nextStop), legs)));
    if (sequels.values().stream().allMatch(step -> step == Step.End.DROP)) {
      return Step.End.DROP;
    }
    SortedMap<String, Step> branches = new TreeMap<>();
    asked.branches().forEach((word, next) -> branches.put(word, sequels.get(next)));
    Step otherwise = Objects.requireNonNull(sequels.get(asked.otherwise()));
    return new Step.Lookup(asked.middlebox().name(), asked.depth(), branches, otherwise, unknown);
  }

  /**
   * The hops through some stops, followed by the steps from the last one. If a stop is unreachable,
   * the packet is dropped where it is.
   */
  private Step travel(Stand stand, List<String> stops, @Nullable List<Leg> before, Onward onward) {
    List<Route> routes = stand.inquiry().routes();
    boolean free = before != null && routes.stream().noneMatch(Route::shortest);
    List<Leg> legs = new ArrayList<>(before == null ? List.of() : before);
    List<Integer> links = new ArrayList<>();
    int at = stand.at();
    for (String stop : stops) {
      Leg leg = new Leg(at, network.switchNumber(stop), free ? stand.inquiry() : null);
      Optional<List<Integer>> path = pathOf(leg);
      if (path.isEmpty()) {
        String cause = ": no path from " + network.node(at).getId() + " to " + stop;
        routes.forEach(route -> unreachable.add(route + cause));
        return Step.End.DROP;
      }
      legs.add(leg);
      links.addAll(path.get());
      at = leg.to();
    }
    if (links.size() > ProgramTables.MAX_HOPS) {
      throw budget.tooLarge(routes.get(0) + " has more than " + ProgramTables.MAX_HOPS + " hops");
    }
    Step then = onward.after(before == null ? null : legs);
    return then == Step.End.DROP ? then : Step.along(links, then);
  }

  private Detour detour(Inquiry.Asked asked, Stand stand) {
    Detour best = detours.get(stand);
    if (best != null) {
      return best;
    }
    List<Route> routes = asked.routes();
    int box = network.switchNumber(asked.middlebox().name());
    best = new Detour(stand.nextStop(), Long.MAX_VALUE);
    int next = stand.nextStop();
    do {
      long hops = routes.size() * hops(stand.at(), stopsToMiddlebox(asked, stand.nextStop(), next));
      for (Inquiry sequel : asked.sequels()) {
        hops += hopsOfAll(new Stand(sequel, box, next));
      }
      best = hops < best.hops() ? new Detour(next, hops) : best;
    } while (shareWaypoint(routes, next++));
    detours.put(stand, best);
    return best;
  }

  private long hopsOfAll(Stand stand) {
    budget.spend(Budget.LOOKUP_STEPS);
    if (stand.inquiry() instanceof Inquiry.Asked asked) {
      return detour(asked, stand).hops();
    }
    return stand.inquiry().routes().stream()
        .mapToLong(route -> hops(stand.at(), stopsFrom(route, stand.nextStop())))
        .sum();
  }

  private long hops(int from, List<String> stops) {
    long hops = 0;
    int at = from;
    for (String stop : stops) {
      int next = network.switchNumber(stop);
      hops += paths.shortest(at, next).map(path -> (long) path.size()).orElse(NO_WAY);
      at = next;
    }
    return hops;
  }

  private static boolean shareWaypoint(List<Route> routes, int place) {
    return routes.stream().allMatch(route -> place < route.stops().size() - 1)
        && routes.stream().map(route -> route.stops().get(place)).distinct().count() == 1;
  }

  private static List<String> stopsToMiddlebox(Inquiry.Asked asked, int firstStop, int endStop) {
    List<String> stops = new ArrayList<>(asked.routes().get(0).stops().subList(firstStop, endStop));
    stops.add(asked.middlebox().name());
    return stops;
  }

  /** The stops that remain. They always include the destination, even if it is also the source. */
  private static List<String> stopsFrom(Route route, int nextStop) {
    List<String> stops = route.stops();
    return stops.subList(Math.min(nextStop, stops.size() - 1), stops.size());
  }

  /** The steps that follow some legs. */
  private interface Onward {
    Step after(@Nullable List<Leg> legs);
  }
}
