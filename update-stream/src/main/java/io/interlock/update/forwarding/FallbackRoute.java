package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The fallback's rules for one prefix, on every switch: as acknowledged, as expected after the
 * operations in flight, and as one plan will leave them. A switch with no rule for the prefix uses
 * its rule for the enclosing prefix.
 */
final class FallbackRoute {
  /**
   * Fallback rules match only untagged packets, so that a packet whose tunnel is broken does not
   * follow them.
   */
  private static final FieldMatch UNTAGGED = FieldMatches.exact(Field.TAG, 0);

  /** A span of time during which a switch may hold different rules. */
  enum Period {
    BEFORE_PLAN,
    DURING_PLAN,
    AFTER_PLAN
  }

  final FieldMatch prefix;
  final int egress;
  final String identity;
  final @Nullable Rule[] acknowledged;
  final @Nullable Rule[] expected;
  final @Nullable Rule[] planned;

  /** The route of the longest other prefix that contains this one. */
  final @Nullable FallbackRoute enclosing;

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final Map<Period, int[][]> nextLinks = new EnumMap<>(Period.class);
  private boolean isRead;

  FallbackRoute(
      PlanningSnapshot snapshot, FieldMatch prefix, int egress, @Nullable FallbackRoute enclosing) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.prefix = prefix;
    this.egress = egress;
    this.enclosing = enclosing;
    identity = TableEntries.identity(rule(List.of()));
    acknowledged = new Rule[network.switchCount()];
    expected = new Rule[acknowledged.length];
    planned = new Rule[acknowledged.length];
  }

  /** Reads its rules and those of the enclosing prefixes from the switches' tables, once. */
  void readSwitches() {
    for (int node = 0; node < planned.length && !isRead; node++) {
      KnownSwitchTables tables = snapshot.switchTables().get(node);
      expected[node] = ruleOf(tables.expected().get(identity));
      acknowledged[node] =
          tables.inFlight().isEmpty()
              ? expected[node]
              : ruleOf(tables.acknowledged().get(identity));
      planned[node] = expected[node];
    }
    isRead = true;
    if (enclosing != null) {
      enclosing.readSwitches();
    }
  }

  private static @Nullable Rule ruleOf(@Nullable HeldEntry held) {
    return held == null ? null : held.rule();
  }

  /**
   * Plans the rules that follow this tree. A switch keeps its old rule if its new path passes a
   * switch that cannot be changed, and loses it if it has no path.
   */
  void follow(ShortestPathTree tree) {
    boolean[] blocked = new boolean[planned.length];
    for (int node = 0; node < planned.length; node++) {
      planned[node] =
          node != egress && !tree.reaches(node) && snapshot.isReachable(node)
              ? null
              : expected[node];
    }
    for (int node : tree.nearestFirst()) {
      int link = tree.parentLink(node);
      int port =
          node == egress
              ? RoutingEntryFormat.edgePort(network, node)
              : RoutingEntryFormat.port(network, link);
      Rule wanted = rule(List.of(RoutingEntryFormat.action(ActionKind.OUTPUT, port)));
      boolean inPlace = wanted.equals(expected[node]) && wanted.equals(acknowledged[node]);
      blocked[node] =
          (node != egress && blocked[network.to(link)])
              || (!snapshot.isReachable(node) && !inPlace);
      planned[node] = blocked[node] ? expected[node] : wanted;
    }
  }

  /**
   * Plans a drop wherever this prefix's packets would follow the enclosing one to the wrong site.
   */
  void dropWhereMissing() {
    for (int node = 0; enclosing != null && node < planned.length; node++) {
      if (planned[node] == null && snapshot.isReachable(node)) {
        planned[node] = rule(List.of());
      }
    }
  }

  boolean changesAt(int node) {
    return !Objects.equals(planned[node], expected[node]);
  }

  /** The links that a packet from the switch may cross. A link that is down ends its way. */
  BitSet possibleLinks(int source, Period period) {
    BitSet links = new BitSet();
    addPossibleLinks(source, period, links);
    return links;
  }

  private void addPossibleLinks(int node, Period period, BitSet links) {
    for (int link : nextLinks(node, period)) {
      if (link != Network.NONE && !links.get(link)) {
        links.set(link);
        addPossibleLinks(network.to(link), period, links);
      }
    }
  }

  /** The links that a packet from the switch crosses whatever becomes of operations in flight. */
  BitSet certainLinks(int source, Period period) {
    BitSet links = new BitSet();
    for (int node = source; ; ) {
      int[] next = nextLinks(node, period);
      int link = next.length == 1 ? next[0] : Network.NONE;
      if (link == Network.NONE || links.get(link)) {
        return links;
      }
      links.set(link);
      node = network.to(link);
    }
  }

  /**
   * The live link of each of the switch's possible rules. It must not be asked before all are
   * planned.
   */
  private int[] nextLinks(int node, Period period) {
    int[][] known = nextLinks.computeIfAbsent(period, unused -> new int[planned.length][]);
    if (known[node] == null) {
      known[node] =
          possibleRules(node, period).stream()
              .mapToInt(rule -> liveLink(node, rule.orElse(null)))
              .toArray();
    }
    return known[node];
  }

  /** Whether a packet from the switch certainly arrives. */
  boolean delivers(int source, Period period) {
    Rule delivery =
        rule(
            List.of(
                RoutingEntryFormat.action(
                    ActionKind.OUTPUT, RoutingEntryFormat.edgePort(network, egress))));
    return (source == egress
            || certainLinks(source, period).stream().anyMatch(link -> network.to(link) == egress))
        && possibleRules(egress, period).equals(List.of(Optional.of(delivery)));
  }

  /**
   * Whether the switch's old rule delivers packets while it waits for its new one: either no link
   * on its old way is down, or its old next hop is repaired without waiting for it.
   */
  boolean oldRuleWorksAt(int source) {
    int first = liveLink(source, expected[source]);
    return first != Network.NONE
        && (possibleLinks(source, Period.BEFORE_PLAN).stream()
                .map(network::to)
                .allMatch(node -> link(node, expected[node]) == liveLink(node, expected[node]))
            || possibleLinks(network.to(first), Period.AFTER_PLAN).stream()
                .noneMatch(link -> network.to(link) == source));
  }

  /** Whether the plan changes a rule that a packet from the switch may meet. */
  boolean changesFrom(int source) {
    return changesAt(source)
        || possibleLinks(source, Period.DURING_PLAN).stream()
            .map(network::to)
            .anyMatch(this::changesAt);
  }

  /** The link that a rule sends to; {@link Network#NONE} if there is none. */
  int link(int node, @Nullable Rule rule) {
    OptionalLong port =
        rule == null
            ? OptionalLong.empty()
            : RoutingEntryFormat.valueOf(rule.getActions(), ActionKind.OUTPUT);
    return port.isEmpty()
        ? Network.NONE
        : RoutingEntryFormat.linkAt(network, node, port.getAsLong());
  }

  private int liveLink(int node, @Nullable Rule rule) {
    int link = link(node, rule);
    return link != Network.NONE && network.capacityMbps(link) > 0 ? link : Network.NONE;
  }

  /**
   * The rules that may match the prefix's packets on a switch; an empty one stands for a miss. A
   * plan writes this prefix's rule before the enclosing one's, so the latter counts only as it was.
   */
  private List<Optional<Rule>> possibleRules(int node, Period period) {
    List<Optional<Rule>> rules = new ArrayList<>(3);
    if (period != Period.AFTER_PLAN || !snapshot.isReachable(node)) {
      rules.add(Optional.ofNullable(acknowledged[node]));
      rules.add(Optional.ofNullable(expected[node]));
    }
    if (period != Period.BEFORE_PLAN) {
      rules.add(Optional.ofNullable(planned[node]));
    }
    if (enclosing != null && rules.removeIf(Optional::isEmpty)) {
      rules.addAll(enclosing.possibleRules(node, Period.BEFORE_PLAN));
    }
    // Comparing a few rules is far cheaper than hashing them.
    for (int at = rules.size() - 1; at > 0; at--) {
      if (rules.indexOf(rules.get(at)) < at) {
        rules.remove(at);
      }
    }
    return rules;
  }

  private Rule rule(List<Action> actions) {
    List<FieldMatch> match = prefix.getMask() == 0 ? List.of(UNTAGGED) : List.of(UNTAGGED, prefix);
    return new Rule(TableLayout.FALLBACK, 1 + Long.bitCount(prefix.getMask()), match, actions, 0);
  }
}
