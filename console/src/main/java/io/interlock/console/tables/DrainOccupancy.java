package io.interlock.console.tables;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Drain;
import io.interlock.records.Field;
import io.interlock.records.StreamTree;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.update.planning.OwnerNames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/** Names what the confirmed tables still put on each drained link and switch. */
public final class DrainOccupancy {
  private DrainOccupancy() {}

  /**
   * The occupants of each of the network's drains.
   *
   * @param streams the newest trees, which serve only to name the streams whose rules are found
   */
  public static Map<Drain, List<DrainOccupant>> of(
      ConfirmedNetworkTables tables, Network network, List<StreamTree> streams) {
    if (network.drains().isEmpty()) {
      return Map.of();
    }
    InstalledRoutingPaths paths = new InstalledRoutingPaths(tables, network);
    Map<Drain, SortedSet<String>> flows = new HashMap<>();
    Map<Drain, SortedSet<String>> pairs = new HashMap<>();
    paths.forEachTunnel(noteCrossings(network, flows));
    paths.forEachFallbackPair(noteCrossings(network, pairs));
    Map<Drain, List<DrainOccupant>> occupants = new LinkedHashMap<>();
    for (Drain drain : network.drains()) {
      List<DrainOccupant> found = new ArrayList<>();
      DrainOccupant.named("flows", "planned flow", flows.getOrDefault(drain, new TreeSet<>()))
          .ifPresent(found::add);
      DrainOccupant.named("fallback", "fallback pair", pairs.getOrDefault(drain, new TreeSet<>()))
          .ifPresent(found::add);
      boolean routingIsNamed = !found.isEmpty();
      DrainCrossingRules.of(drain, tables, network).stream()
          .filter(held -> !routingIsNamed || !held.getOwner().equals(OwnerNames.ROUTING))
          .collect(Collectors.groupingBy(HeldEntry::getOwner, TreeMap::new, Collectors.toList()))
          .forEach((owner, rules) -> found.add(describe(owner, rules, drain, streams)));
      occupants.put(drain, List.copyOf(found));
    }
    return occupants;
  }

  private static BiConsumer<String, List<String>> noteCrossings(
      Network network, Map<Drain, SortedSet<String>> names) {
    return (name, nodes) -> {
      for (Drain drain : network.drains()) {
        if (DrainOccupant.crosses(drain, nodes)) {
          names.computeIfAbsent(drain, unused -> new TreeSet<>()).add(name);
        }
      }
    };
  }

  private static DrainOccupant describe(
      String owner, List<HeldEntry> rules, Drain drain, List<StreamTree> streams) {
    String count = rules.size() + (rules.size() == 1 ? " rule" : " rules");
    BiFunction<String, String, DrainOccupant> counted =
        (kind, text) -> new DrainOccupant(kind, rules.size(), List.of(), text);
    return switch (owner) {
      case PolicyRuleRecognizer.PROGRAM_OWNER ->
          counted.apply("program", "the program (" + count + ")");
      case PolicyRuleRecognizer.STREAM_OWNER ->
          DrainOccupant.named("streams", "stream", streamNames(rules, drain, streams))
              .orElse(counted.apply("streams", "streams (" + count + ")"));
      case OwnerNames.ROUTING ->
          counted.apply("entries", count + " of routing that no known flow feeds, not yet deleted");
      case OwnerNames.NOBODY -> counted.apply("entries", count + " that no owner claims");
      default -> counted.apply("entries", count + " of " + owner);
    };
  }

  /** A rule that serves several streams names none, so the trees name those. */
  private static List<String> streamNames(
      List<HeldEntry> rules, Drain drain, List<StreamTree> streams) {
    Set<String> groups =
        rules.stream()
            .map(held -> PacketHeaders.matching(held.rule().getMatch()).get(Field.IPV4_DST))
            .map(
                address ->
                    MulticastStreamAddresses.group(MulticastStreamAddresses.sourceOf(address)))
            .map(MulticastStreamAddresses::dotted)
            .collect(Collectors.toSet());
    return streams.stream()
        .filter(tree -> groups.contains(tree.getGroup()) || DrainOccupant.crosses(drain, tree))
        .map(tree -> "from " + tree.getSource())
        .toList();
  }
}
