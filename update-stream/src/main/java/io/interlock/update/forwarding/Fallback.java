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
import io.interlock.schemas.table.Entries;
import io.interlock.schemas.table.Matches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.owner.PlanBuilder;
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.StepDraft;
import io.interlock.update.owner.SwitchImage;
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
 * Shortest paths by prefix, for packets that no flow claims.
 *
 * <p>For each prefix, a switch changes only once every switch on its new path has. A packet that
 * meets a changed switch then meets only changed ones, and the old rules had no loop, so none ever
 * forms. Rules that are no longer wanted go in the opposite order, farthest first.
 */
public final class Fallback {
  /** A tagged packet whose tunnel is broken must not wander off along these paths. */
  private static final FieldMatch UNTAGGED = Matches.exact(Field.TAG, 0);

  private final Situation situation;
  private final Network network;
  private final PlanBuilder builder;
  private final List<StepDraft> steps = new ArrayList<>();

  /** The switch behind which each prefix lies. */
  private final Map<FieldMatch, Integer> homes = new LinkedHashMap<>();

  private final Set<String> exceptions = new HashSet<>();

  /** By identity, the rules on the switches that are not wanted anywhere. */
  private final Map<String, Rule> leftOver = new TreeMap<>();

  public Fallback(Situation situation, PlanBuilder builder) {
    this.situation = situation;
    this.network = situation.network();
    this.builder = builder;
    for (int node = 0; node < network.switchCount(); node++) {
      for (FieldMatch prefix : Layout.prefixes(network, node)) {
        homes.putIfAbsent(prefix, node);
      }
    }
  }

  /** Adds the steps that bring the fallback in line with the view, and returns them. */
  public List<StepDraft> plan() {
    for (SwitchImage image : situation.images()) {
      image
          .expected()
          .forEach(
              (identity, held) -> {
                if (Layout.isOurs(held) && isFallback(held.entry())) {
                  leftOver.put(identity, held.rule());
                }
              });
    }
    if (situation.settings().getFallback()) {
      double[] costs = new double[network.linkCount()];
      Arrays.setAll(costs, this::igpCost);
      ShortestPathTree tree =
          ShortestPathTree.towardRoot(UsableLinks.allUp(network), TieBreak.NEAREST_NEIGHBOUR);
      homes.forEach(
          (prefix, home) -> {
            Rule shape = rule(prefix, List.of());
            leftOver.remove(Entries.identity(shape));
            install(prefix, tree.compute(home, costs));
            remove(shape, node -> node != home && !tree.reaches(node), List.of());
          });
      leftOver.values().forEach(rule -> remove(rule, node -> true, List.of()));
      leftOver.clear();
    }
    exceptNestedPrefixes();
    return steps;
  }

  /** Removes a fallback that was turned off, once flows have their rules and it has drained. */
  public void retire() {
    if (!leftOver.isEmpty()) {
      long drainMs = situation.settings().getDrainMs();
      List<StepDraft> routed = List.of(builder.pause("drain", drainMs, builder.steps()));
      leftOver.values().forEach(rule -> remove(rule, node -> true, routed));
    }
  }

  /** Whether {@link #plan} has taken care of an entry. */
  public boolean accountsFor(String identity, TableEntry entry) {
    return isFallback(entry) || exceptions.contains(identity);
  }

  private double igpCost(int link) {
    return network.link(link).getIgpWeight().orElse(network.link(link).getLatencyMs());
  }

  private void install(FieldMatch prefix, ShortestPathTree tree) {
    String identity = Entries.identity(rule(prefix, List.of()));
    // The last step on each switch's new path, and whether that path can be finished at all.
    @Nullable StepDraft[] settled = new StepDraft[network.switchCount()];
    boolean[] blocked = new boolean[settled.length];
    for (int node : tree.nearestFirst()) {
      int link = tree.parentLink(node);
      int port = link == Network.NONE ? Layout.edgePort(network, node) : Layout.port(network, link);
      Rule wanted = rule(prefix, List.of(Layout.action(ActionKind.OUTPUT, port)));
      StepDraft downstream = link == Network.NONE ? null : settled[network.to(link)];
      TableEntry present = builder.entry(node, identity);
      blocked[node] = link != Network.NONE && blocked[network.to(link)];
      if (!situation.reaches(node)) {
        HeldEntry certain = situation.images().get(node).acknowledged().get(identity);
        blocked[node] |=
            !wanted.equals(present) || certain == null || !wanted.equals(certain.entry());
      }
      settled[node] = downstream;
      StepDraft inFlight = builder.lastWriter(node, identity);
      if (!blocked[node] && !wanted.equals(present)) {
        StepDraft step = write(node, present, new Write(false, wanted));
        step.follow(downstream);
        settled[node] = step;
      } else if (inFlight != null) {
        StepDraft both = builder.pause("fallback-in-place", 0, List.of(inFlight));
        both.follow(downstream);
        settled[node] = both;
      }
    }
  }

  /** Each wave deletes the rule where no switch that still holds it sends packets. */
  private void remove(Rule shape, IntPredicate where, List<StepDraft> after) {
    String identity = Entries.identity(shape);
    List<Integer> holders = new ArrayList<>();
    List<StepDraft> wave = after;
    for (int node = 0; node < network.switchCount(); node++) {
      boolean ours = Layout.isOurs(situation.images().get(node).expected().get(identity));
      if (ours && where.test(node) && situation.reaches(node)) {
        holders.add(node);
      }
    }
    while (!holders.isEmpty()) {
      Set<Integer> fed = new HashSet<>();
      holders.forEach(node -> fed.add(nextHop(node, identity)));
      List<Integer> leaves = holders.stream().filter(node -> !fed.contains(node)).toList();
      StepDraft gate = builder.pause("fallback-wave", 0, wave);
      wave = new ArrayList<>();
      for (int node : leaves.isEmpty() ? List.copyOf(holders) : leaves) {
        StepDraft step = write(node, shape, new Write(true, shape));
        step.follow(gate);
        wave.add(step);
        holders.remove(Integer.valueOf(node));
      }
    }
  }

  private int nextHop(int node, String identity) {
    Rule rule = (Rule) Objects.requireNonNull(builder.entry(node, identity));
    long port = Layout.valueOf(rule.getActions(), ActionKind.OUTPUT).orElse(0);
    int link = Layout.linkAt(network, node, port);
    return link == Network.NONE ? Network.NONE : network.to(link);
  }

  /** Keeps a flow to a short prefix from catching packets for a longer one at another switch. */
  private void exceptNestedPrefixes() {
    Set<Long> masks = new HashSet<>();
    homes.keySet().forEach(prefix -> masks.add(prefix.getMask()));
    homes.forEach(
        (prefix, home) -> {
          boolean nested =
              masks.stream()
                  .filter(mask -> mask < prefix.getMask())
                  .map(mask -> homes.get(Matches.masked(Field.IPV4_DST, prefix.getValue(), mask)))
                  .anyMatch(outer -> outer != null && !outer.equals(home));
          for (int node = 0; nested && node < network.switchCount(); node++) {
            Rule wanted =
                new Rule(
                    TableLayout.INGRESS,
                    Layout.ingressPriority(prefix, Layout.Narrowness.PREFIX_ONLY),
                    List.of(prefix),
                    List.of(Layout.action(ActionKind.GOTO_TABLE, TableLayout.FALLBACK)),
                    0);
            String identity = Entries.identity(wanted);
            exceptions.add(identity);
            TableEntry present = builder.entry(node, identity);
            if (situation.reaches(node) && !wanted.equals(present)) {
              write(node, present, new Write(false, wanted));
            }
          }
        });
  }

  private StepDraft write(int node, @Nullable TableEntry present, Write write) {
    OperationKind kind =
        write.getDelete()
            ? OperationKind.DELETE
            : present == null ? OperationKind.INSERT : OperationKind.MODIFY;
    String action = write.getDelete() ? "delete-fallback" : "set-fallback";
    StepDraft step = builder.operation(node, kind, action, List.of(write));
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
