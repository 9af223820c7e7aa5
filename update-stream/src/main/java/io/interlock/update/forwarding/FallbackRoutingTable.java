package io.interlock.update.forwarding;

import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.FallbackPaths;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fallback as the switches hold it and as one plan will leave it, and the load that a flow with
 * no rules of its own puts on links by taking it.
 */
public final class FallbackRoutingTable {
  /**
   * What the fallback does to one flow's traffic.
   *
   * @param maxLoad the most that it can put on each link before the plan changes anything
   * @param minLoad what it certainly puts there
   * @param transitLoad the most that it can put there while the plan changes the fallback
   * @param finalLoad the most that it can put there afterwards
   * @param rerouted whether the plan changes a rule that its packets may meet
   * @param deliversNow whether its packets arrive before the plan
   * @param deliversAfter whether they do afterwards
   */
  public record FallbackTraffic(
      LinkLoadVector maxLoad,
      LinkLoadVector minLoad,
      LinkLoadVector transitLoad,
      LinkLoadVector finalLoad,
      boolean rerouted,
      boolean deliversNow,
      boolean deliversAfter) {}

  final FallbackPaths paths;

  /** Every prefix's route, each before those that it encloses. */
  final List<FallbackRoute> routes = new ArrayList<>();

  /** By identity, the fallback rules on the switches that belong to no prefix of the network. */
  final SortedMap<String, Rule> staleRules = new TreeMap<>();

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final Map<FieldMatch, FallbackRoute> byPrefix = new HashMap<>();
  private final Map<Integer, List<FallbackRoute>> byDestination = new HashMap<>();
  private final boolean installedAnywhere;

  /** The routes to the {@code frozen} switches are left as they are. */
  public FallbackRoutingTable(PlanningSnapshot snapshot, Set<Integer> frozen) {
    this.snapshot = snapshot;
    network = snapshot.network();
    paths = new FallbackPaths(network);
    Map<FieldMatch, Integer> egresses = new LinkedHashMap<>();
    for (int node = 0; node < network.switchCount(); node++) {
      for (FieldMatch prefix : RoutingEntryFormat.prefixes(network, node)) {
        egresses.putIfAbsent(prefix, node);
      }
    }
    for (FieldMatch prefix :
        egresses.keySet().stream().sorted(Comparator.comparingLong(FieldMatch::getMask)).toList()) {
      FallbackRoute route =
          new FallbackRoute(
              snapshot, prefix, Objects.requireNonNull(egresses.get(prefix)), enclosing(prefix));
      routes.add(route);
      byPrefix.put(prefix, route);
    }
    installedAnywhere =
        snapshot.switchTables().stream()
            .flatMap(tables -> Stream.of(tables.acknowledged(), tables.expected()))
            .anyMatch(held -> !TableEntries.inTable(TableLayout.FALLBACK, held).isEmpty());
    if (isInPlace()) {
      return;
    }
    findStaleRules();
    for (FallbackRoute route : routes) {
      route.readSwitches();
      if (isEnabled()) {
        if (!frozen.contains(route.egress)) {
          route.follow(paths.toward(route.egress));
        }
        route.dropWhereMissing();
      }
    }
  }

  public boolean isEnabled() {
    return snapshot.settings().getFallback();
  }

  /** Whether the last plan left it as this view wants it, so that this one need not look at it. */
  boolean isInPlace() {
    return snapshot.installedTarget().isPresent();
  }

  /** Whether the packets of a flow with no rules may be forwarded, now or after this plan. */
  public boolean mayForward() {
    return isEnabled() || installedAnywhere;
  }

  /** What becomes of this much traffic between two switches, spread over the latter's prefixes. */
  public FallbackTraffic traffic(int source, int destination, double rateMbps) {
    List<FallbackRoute> taken = routesTo(destination);
    taken.forEach(FallbackRoute::readSwitches);
    BitSet certain =
        taken.isEmpty()
            ? new BitSet()
            : taken.get(0).certainLinks(source, FallbackRoute.Period.BEFORE_PLAN);
    taken.stream()
        .skip(1)
        .forEach(
            route -> certain.and(route.certainLinks(source, FallbackRoute.Period.BEFORE_PLAN)));
    return new FallbackTraffic(
        possibleLoad(taken, source, FallbackRoute.Period.BEFORE_PLAN, rateMbps),
        LinkLoadVector.of(certain, rateMbps),
        possibleLoad(taken, source, FallbackRoute.Period.DURING_PLAN, rateMbps),
        possibleLoad(taken, source, FallbackRoute.Period.AFTER_PLAN, rateMbps),
        taken.stream().anyMatch(route -> route.changesFrom(source)),
        taken.stream().allMatch(route -> route.delivers(source, FallbackRoute.Period.BEFORE_PLAN)),
        taken.stream().allMatch(route -> route.delivers(source, FallbackRoute.Period.AFTER_PLAN)));
  }

  List<FallbackRoute> routesTo(int destination) {
    return byDestination.computeIfAbsent(
        destination,
        node ->
            RoutingEntryFormat.prefixes(network, node).stream()
                .map(prefix -> Objects.requireNonNull(byPrefix.get(prefix)))
                .toList());
  }

  static boolean isFallbackRule(TableEntry entry) {
    return entry instanceof Rule rule && rule.getTable() == TableLayout.FALLBACK;
  }

  private static LinkLoadVector possibleLoad(
      List<FallbackRoute> taken, int source, FallbackRoute.Period period, double rateMbps) {
    BitSet links = new BitSet();
    taken.forEach(route -> links.or(route.possibleLinks(source, period)));
    return LinkLoadVector.of(links, rateMbps);
  }

  private @Nullable FallbackRoute enclosing(FieldMatch prefix) {
    FallbackRoute found = null;
    for (long mask = prefix.getMask(); found == null && mask != 0; ) {
      mask -= Long.lowestOneBit(mask);
      found = byPrefix.get(FieldMatches.masked(prefix.getField(), prefix.getValue(), mask));
    }
    return found;
  }

  private void findStaleRules() {
    Set<String> wanted = routes.stream().map(route -> route.identity).collect(Collectors.toSet());
    for (KnownSwitchTables tables : snapshot.switchTables()) {
      TableEntries.inTable(TableLayout.FALLBACK, tables.expected())
          .forEach(
              (identity, held) -> {
                if (!wanted.contains(identity) && RoutingEntryFormat.isManagedByRouting(held)) {
                  staleRules.put(identity, held.rule());
                }
              });
    }
  }
}
