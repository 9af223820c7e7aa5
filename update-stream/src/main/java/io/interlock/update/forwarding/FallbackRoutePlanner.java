package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.OperationKind;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.ShortestPathTree.TieBreak;
import io.interlock.schemas.network.UsableLinks;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Plans the fallback routes: shortest paths to each prefix, for packets that match no flow.
 *
 * <p>For each prefix, a switch changes only after every switch on its new path has. A packet that
 * reaches a changed switch then meets only changed ones, and the old rules had no loop, so no loop
 * ever forms. Rules that are no longer wanted are deleted in the opposite order, farthest first.
 */
public final class FallbackRoutePlanner {
  /**
   * Fallback rules match only untagged packets, so that a packet whose tunnel is broken does not
   * follow them.
   */
  private static final FieldMatch UNTAGGED = FieldMatches.exact(Field.TAG, 0);

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final UpdatePlanBuilder builder;
  private final List<UpdateStepBuilder> steps = new ArrayList<>();

  /** The switch behind which each prefix lies. */
  private final Map<FieldMatch, Integer> egressByPrefix = new LinkedHashMap<>();

  /** The identities of the ingress rules that send nested prefixes to the fallback table. */
  private final Set<String> nestedPrefixRules = new HashSet<>();

  /** By identity, the rules on the switches that are not wanted anywhere. */
  private final Map<String, Rule> unwantedRules = new TreeMap<>();

  public FallbackRoutePlanner(PlanningSnapshot snapshot, UpdatePlanBuilder builder) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.builder = builder;
    for (int node = 0; node < network.switchCount(); node++) {
      for (FieldMatch prefix : RoutingEntryFormat.prefixes(network, node)) {
        egressByPrefix.putIfAbsent(prefix, node);
      }
    }
  }

  /** Adds the steps that bring the fallback in line with the view, and returns them. */
  public List<UpdateStepBuilder> plan() {
    for (KnownSwitchTables knownTables : snapshot.switchTables()) {
      knownTables
          .expected()
          .forEach(
              (identity, held) -> {
                if (RoutingEntryFormat.isManagedByRouting(held) && isFallback(held.entry())) {
                  unwantedRules.put(identity, held.rule());
                }
              });
    }
    if (snapshot.settings().getFallback()) {
      double[] costs = new double[network.linkCount()];
      Arrays.setAll(costs, this::igpCost);
      ShortestPathTree tree =
          ShortestPathTree.towardRoot(UsableLinks.allUp(network), TieBreak.NEAREST_NEIGHBOUR);
      egressByPrefix.forEach(
          (prefix, egress) -> {
            Rule template = rule(prefix, List.of());
            unwantedRules.remove(TableEntries.identity(template));
            install(prefix, tree.compute(egress, costs));
            remove(template, node -> node != egress && !tree.reaches(node), List.of());
          });
      unwantedRules.values().forEach(rule -> remove(rule, node -> true, List.of()));
      unwantedRules.clear();
    }
    protectNestedPrefixes();
    return steps;
  }

  /** Removes a fallback that was turned off, once flows have their rules and it has drained. */
  public void removeIfDisabled() {
    if (!unwantedRules.isEmpty()) {
      long drainMs = snapshot.settings().getDrainMs();
      List<UpdateStepBuilder> routed = List.of(builder.pause("drain", drainMs, builder.steps()));
      unwantedRules.values().forEach(rule -> remove(rule, node -> true, routed));
    }
  }

  /** Whether {@link #plan} has taken care of an entry. */
  public boolean accountsFor(String identity, TableEntry entry) {
    return isFallback(entry) || nestedPrefixRules.contains(identity);
  }

  private double igpCost(int link) {
    return network.link(link).getIgpWeight().orElse(network.link(link).getLatencyMs());
  }

  private void install(FieldMatch prefix, ShortestPathTree tree) {
    String identity = TableEntries.identity(rule(prefix, List.of()));
    // The last step on each switch's new path, and whether that path can be finished at all.
    @Nullable UpdateStepBuilder[] lastStepOnPath = new UpdateStepBuilder[network.switchCount()];
    boolean[] blocked = new boolean[lastStepOnPath.length];
    for (int node : tree.nearestFirst()) {
      int link = tree.parentLink(node);
      int port =
          link == Network.NONE
              ? RoutingEntryFormat.edgePort(network, node)
              : RoutingEntryFormat.port(network, link);
      Rule wanted = rule(prefix, List.of(RoutingEntryFormat.action(ActionKind.OUTPUT, port)));
      UpdateStepBuilder downstream = link == Network.NONE ? null : lastStepOnPath[network.to(link)];
      TableEntry present = builder.plannedEntry(node, identity);
      blocked[node] = link != Network.NONE && blocked[network.to(link)];
      if (!snapshot.isReachable(node)) {
        HeldEntry acknowledged = snapshot.switchTables().get(node).acknowledged().get(identity);
        blocked[node] |=
            !wanted.equals(present) || acknowledged == null || !wanted.equals(acknowledged.entry());
      }
      lastStepOnPath[node] = downstream;
      UpdateStepBuilder inFlight = builder.lastWriter(node, identity);
      if (!blocked[node] && !wanted.equals(present)) {
        UpdateStepBuilder step = write(node, present, new Write(false, wanted));
        step.follow(downstream);
        lastStepOnPath[node] = step;
      } else if (inFlight != null) {
        UpdateStepBuilder both = builder.pause("fallback-in-place", 0, List.of(inFlight));
        both.follow(downstream);
        lastStepOnPath[node] = both;
      }
    }
  }

  /**
   * Deletes a rule in waves. Each wave takes the switches to which no remaining holder of the rule
   * forwards.
   */
  private void remove(Rule template, IntPredicate where, List<UpdateStepBuilder> after) {
    String identity = TableEntries.identity(template);
    List<Integer> holders = new ArrayList<>();
    List<UpdateStepBuilder> wave = after;
    for (int node = 0; node < network.switchCount(); node++) {
      boolean ours =
          RoutingEntryFormat.isManagedByRouting(
              snapshot.switchTables().get(node).expected().get(identity));
      if (ours && where.test(node) && snapshot.isReachable(node)) {
        holders.add(node);
      }
    }
    while (!holders.isEmpty()) {
      Set<Integer> nextHops = new HashSet<>();
      holders.forEach(node -> nextHops.add(nextHop(node, identity)));
      List<Integer> leaves = holders.stream().filter(node -> !nextHops.contains(node)).toList();
      UpdateStepBuilder waveStart = builder.pause("fallback-wave", 0, wave);
      wave = new ArrayList<>();
      for (int node : leaves.isEmpty() ? List.copyOf(holders) : leaves) {
        UpdateStepBuilder step = write(node, template, new Write(true, template));
        step.follow(waveStart);
        wave.add(step);
        holders.remove(Integer.valueOf(node));
      }
    }
  }

  private int nextHop(int node, String identity) {
    Rule rule = Objects.requireNonNull(builder.expectedEntry(node, identity)).rule();
    long port = RoutingEntryFormat.valueOf(rule.getActions(), ActionKind.OUTPUT).orElse(0);
    int link = RoutingEntryFormat.linkAt(network, node, port);
    return link == Network.NONE ? Network.NONE : network.to(link);
  }

  /** Keeps a flow to a short prefix from catching packets for a longer one at another switch. */
  private void protectNestedPrefixes() {
    Set<Long> masks = new HashSet<>();
    egressByPrefix.keySet().forEach(prefix -> masks.add(prefix.getMask()));
    egressByPrefix.forEach(
        (prefix, egress) -> {
          boolean nested =
              masks.stream()
                  .filter(mask -> mask < prefix.getMask())
                  .map(
                      mask ->
                          egressByPrefix.get(
                              FieldMatches.masked(Field.IPV4_DST, prefix.getValue(), mask)))
                  .anyMatch(outer -> outer != null && !outer.equals(egress));
          for (int node = 0; nested && node < network.switchCount(); node++) {
            Rule wanted =
                new Rule(
                    TableLayout.INGRESS,
                    RoutingEntryFormat.ingressPriority(
                        prefix, RoutingEntryFormat.MatchSpecificity.PREFIX_ONLY),
                    List.of(prefix),
                    List.of(RoutingEntryFormat.action(ActionKind.GOTO_TABLE, TableLayout.FALLBACK)),
                    0);
            String identity = TableEntries.identity(wanted);
            nestedPrefixRules.add(identity);
            TableEntry present = builder.plannedEntry(node, identity);
            if (snapshot.isReachable(node) && !wanted.equals(present)) {
              write(node, present, new Write(false, wanted));
            }
          }
        });
  }

  private UpdateStepBuilder write(int node, @Nullable TableEntry present, Write write) {
    OperationKind kind =
        write.getDelete()
            ? OperationKind.DELETE
            : present == null ? OperationKind.INSERT : OperationKind.MODIFY;
    String action = write.getDelete() ? "delete-fallback" : "set-fallback";
    UpdateStepBuilder step = builder.operation(node, kind, action, List.of(write));
    steps.add(step);
    return step;
  }

  private static boolean isFallback(TableEntry entry) {
    return entry instanceof Rule rule && rule.getTable() == TableLayout.FALLBACK;
  }

  private static Rule rule(FieldMatch prefix, List<Action> actions) {
    List<FieldMatch> match = prefix.getMask() == 0 ? List.of(UNTAGGED) : List.of(UNTAGGED, prefix);
    return new Rule(TableLayout.FALLBACK, 1 + Long.bitCount(prefix.getMask()), match, actions, 0);
  }
}
