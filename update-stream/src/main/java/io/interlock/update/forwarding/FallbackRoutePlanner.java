package io.interlock.update.forwarding;

import io.interlock.records.ActionKind;
import io.interlock.records.OperationKind;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Adds the steps that change the fallback: shortest paths to each prefix, for packets that match no
 * flow.
 *
 * <p>For each prefix, a switch changes only after every switch on its new path has. A packet that
 * reaches a changed switch then meets only changed ones, and the old rules had no loop, so no loop
 * ever forms. Rules that are no longer wanted are deleted in the opposite order, farthest first.
 *
 * <p>Where one prefix lies inside another, each switch gets the inner one's rules first and loses
 * them last. Otherwise the outer one's would take its packets to the wrong site.
 */
public final class FallbackRoutePlanner {
  private final PlanningSnapshot snapshot;
  private final Network network;
  private final FallbackRoutingTable table;
  private final UpdatePlanBuilder builder;
  private final List<UpdateStepBuilder> steps = new ArrayList<>();

  /**
   * The ingress rules that send the packets of inner prefixes to the fallback table, by identity.
   */
  private final Map<String, Rule> nestedPrefixRules = new LinkedHashMap<>();

  /** For each route, what its writes must wait for on any switch. */
  private final Map<FallbackRoute, List<UpdateStepBuilder>> prerequisites = new HashMap<>();

  public FallbackRoutePlanner(
      PlanningSnapshot snapshot, FallbackRoutingTable table, UpdatePlanBuilder builder) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.table = table;
    this.builder = builder;
    for (FallbackRoute route : table.routes) {
      if (enclosingRoutes(route).anyMatch(outer -> outer.egress != route.egress)) {
        Rule rule =
            new Rule(
                TableLayout.INGRESS,
                RoutingEntryFormat.ingressPriority(
                    route.prefix, RoutingEntryFormat.MatchSpecificity.PREFIX_ONLY),
                List.of(route.prefix),
                List.of(RoutingEntryFormat.action(ActionKind.GOTO_TABLE, TableLayout.FALLBACK)),
                0);
        nestedPrefixRules.put(TableEntries.identity(rule), rule);
      }
    }
  }

  /**
   * Keeps a flow to a short prefix from catching packets for a longer one at another switch.
   * Returns, for each switch, the steps that its flows' rules must follow.
   */
  public List<List<UpdateStepBuilder>> protectNestedPrefixes() {
    List<List<UpdateStepBuilder>> bySwitch = new ArrayList<>();
    for (int node = 0; node < network.switchCount(); node++) {
      List<UpdateStepBuilder> writers = new ArrayList<>();
      for (Map.Entry<String, Rule> wanted : nestedPrefixRules.entrySet()) {
        if (snapshot.isReachable(node)
            && !wanted.getValue().equals(builder.plannedEntry(node, wanted.getKey()))) {
          write(node, new Write(false, wanted.getValue()));
        }
        Optional.ofNullable(builder.lastWriter(node, wanted.getKey())).ifPresent(writers::add);
      }
      bySwitch.add(writers);
    }
    return bySwitch;
  }

  /**
   * Makes every change of the routes to a switch wait for a step. It must precede {@link #plan}.
   */
  public void changeOnlyAfter(int destination, UpdateStepBuilder step) {
    for (FallbackRoute route : table.routesTo(destination)) {
      prerequisites.computeIfAbsent(route, unused -> new ArrayList<>()).add(step);
    }
  }

  /**
   * Adds the steps that bring the fallback in line with the view, and returns one that ends after
   * all.
   */
  public UpdateStepBuilder plan() {
    Map<FallbackRoute, List<FallbackRoute>> inner = new HashMap<>();
    for (int at = table.routes.size() - 1; at >= 0 && !table.isInPlace(); at--) {
      FallbackRoute route = table.routes.get(at);
      update(route, inner.getOrDefault(route, List.of()));
      enclosingRoutes(route)
          .forEach(outer -> inner.computeIfAbsent(outer, unused -> new ArrayList<>()).add(route));
    }
    if (table.isEnabled()) {
      table
          .staleRules
          .values()
          .forEach(rule -> remove(TableEntries.identity(rule), node -> true, List.of()));
    }
    return builder.pause("fallback-in-place", 0, steps);
  }

  /** Removes a fallback that was turned off, once flows have their rules and it has drained. */
  public void removeIfDisabled() {
    if (table.isEnabled() || !table.mayForward() || table.isInPlace()) {
      return;
    }
    List<UpdateStepBuilder> before =
        List.of(builder.pause("drain", snapshot.settings().getDrainMs(), builder.steps()));
    for (String identity : table.staleRules.keySet()) {
      remove(identity, node -> true, before);
    }
    Map<FallbackRoute, List<UpdateStepBuilder>> removals = new HashMap<>();
    for (FallbackRoute route : table.routes) {
      removals.put(
          route,
          remove(route.identity, node -> true, removals.getOrDefault(route.enclosing, before)));
    }
  }

  /** Whether this planner takes care of an entry. */
  public boolean accountsFor(String identity, TableEntry entry) {
    return FallbackRoutingTable.isFallbackRule(entry) || nestedPrefixRules.containsKey(identity);
  }

  private static Stream<FallbackRoute> enclosingRoutes(FallbackRoute route) {
    return Stream.iterate(route.enclosing, Objects::nonNull, outer -> outer.enclosing);
  }

  private void update(FallbackRoute route, List<FallbackRoute> inner) {
    List<UpdateStepBuilder> awaited = prerequisites.get(route);
    UpdateStepBuilder start =
        awaited == null ? null : builder.pause("fallback-has-room", 0, awaited);
    // The last step on each switch's new path. A switch outside the tree can only get a drop.
    @Nullable UpdateStepBuilder[] lastOnPath = new UpdateStepBuilder[network.switchCount()];
    IntStream inTree =
        table.isEnabled()
            ? IntStream.of(table.paths.toward(route.egress).nearestFirst())
            : IntStream.empty();
    for (int node :
        IntStream.concat(inTree, IntStream.range(0, lastOnPath.length)).distinct().toArray()) {
      Rule planned = route.planned[node];
      int link = route.link(node, planned);
      UpdateStepBuilder downstream = link == Network.NONE ? null : lastOnPath[network.to(link)];
      UpdateStepBuilder inFlight = builder.lastWriter(node, route.identity);
      lastOnPath[node] = downstream;
      if (planned != null && route.changesAt(node)) {
        UpdateStepBuilder ready = route.oldRuleWorksAt(node) ? drainAfter(downstream) : downstream;
        UpdateStepBuilder step = write(node, new Write(false, planned));
        step.follow(start);
        step.follow(ready);
        inner.forEach(nested -> step.follow(builder.lastWriter(node, nested.identity)));
        lastOnPath[node] = step;
      } else if (inFlight != null) {
        UpdateStepBuilder both = builder.pause("fallback-in-place", 0, List.of(inFlight));
        both.follow(downstream);
        steps.add(both);
        lastOnPath[node] = both;
      }
    }
    remove(
        route.identity,
        node -> route.planned[node] == null,
        start == null ? List.of() : List.of(start));
  }

  /**
   * Waits for the packets that a switch on the new path sent this way before it changed. A switch
   * would drop them rather than send them back by the port that they came in on. That change may
   * belong to an earlier plan, so the wait is made even with no step before it.
   */
  private UpdateStepBuilder drainAfter(@Nullable UpdateStepBuilder downstream) {
    UpdateStepBuilder drain = builder.pause("drain", snapshot.settings().getDrainMs(), List.of());
    drain.follow(downstream);
    return drain;
  }

  /**
   * Deletes a rule in waves, and returns the last. Each wave takes the switches to which no
   * remaining holder of the rule forwards.
   */
  private List<UpdateStepBuilder> remove(
      String identity, IntPredicate where, List<UpdateStepBuilder> after) {
    List<Integer> holders = new ArrayList<>();
    for (int node = 0; node < network.switchCount(); node++) {
      if (where.test(node)
          && snapshot.isReachable(node)
          && RoutingEntryFormat.isManagedByRouting(builder.expectedEntry(node, identity))) {
        holders.add(node);
      }
    }
    List<UpdateStepBuilder> wave = after;
    while (!holders.isEmpty()) {
      Set<Integer> nextHops = new HashSet<>();
      holders.forEach(node -> nextHops.add(nextHop(node, identity)));
      List<Integer> leaves = holders.stream().filter(node -> !nextHops.contains(node)).toList();
      UpdateStepBuilder waveStart = builder.pause("fallback-wave", 0, wave);
      wave = new ArrayList<>();
      for (int node : leaves.isEmpty() ? List.copyOf(holders) : leaves) {
        Rule held = heldRule(node, identity);
        UpdateStepBuilder step =
            write(
                node,
                new Write(
                    true,
                    new Rule(held.getTable(), held.getPriority(), held.getMatch(), List.of(), 0)));
        step.follow(waveStart);
        wave.add(step);
        holders.remove(Integer.valueOf(node));
      }
    }
    return wave;
  }

  private Rule heldRule(int node, String identity) {
    return Objects.requireNonNull(builder.expectedEntry(node, identity)).rule();
  }

  private int nextHop(int node, String identity) {
    long port =
        RoutingEntryFormat.valueOf(heldRule(node, identity).getActions(), ActionKind.OUTPUT)
            .orElse(0);
    int link = RoutingEntryFormat.linkAt(network, node, port);
    return link == Network.NONE ? Network.NONE : network.to(link);
  }

  private UpdateStepBuilder write(int node, Write write) {
    boolean present = builder.plannedEntry(node, TableEntries.identity(write.entry())) != null;
    OperationKind kind =
        write.getDelete()
            ? OperationKind.DELETE
            : present ? OperationKind.MODIFY : OperationKind.INSERT;
    String action = write.getDelete() ? "delete-fallback" : "set-fallback";
    UpdateStepBuilder step = builder.operation(node, kind, action, List.of(write));
    steps.add(step);
    return step;
  }
}
