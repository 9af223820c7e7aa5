package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Group;
import io.interlock.records.PathRate;
import io.interlock.records.TableEntry;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The transit entries that carry one tag's packets from their ingress to their edge port. In a
 * plain tunnel every hop has one next hop. With WCMP a hop may split the traffic by weight, and the
 * tunnel is one version of a flow's weights. A tunnel's entries never change while it has traffic,
 * so a packet sees one version from end to end.
 */
public final class Tunnel {
  /** Its index among the tunnels of one plan. */
  public final int number;

  final String source;
  final List<Hop> hops;

  /**
   * Each hop's switch, and the links to its next hops; {@link Network#NONE} where they are gone.
   */
  final int[] nodes;

  final int[][] links;

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final boolean[] intact;
  private final int[] tablesMissingEntry;
  private final int[] reachableTables;
  private final int[] tablesHoldingEntry;
  private final boolean droppingTraffic;
  private final boolean confirmed;
  private int tag;

  /**
   * Compares the tunnel with what its switches hold.
   *
   * @param tag its tag, or 0 if none of its entries exists yet
   * @param usedByIngress whether some ingress entry pushes the tag
   */
  Tunnel(
      PlanningSnapshot snapshot,
      int number,
      String source,
      List<Hop> hops,
      int tag,
      boolean usedByIngress) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.number = number;
    this.source = source;
    this.hops = hops;
    this.tag = tag;
    nodes = new int[hops.size()];
    links = new int[nodes.length][];
    intact = new boolean[nodes.length];
    boolean[] present = new boolean[nodes.length];
    String identity = tag == 0 ? "" : ruleIdentity();
    for (int at = 0; at < nodes.length; at++) {
      Hop hop = hops.get(at);
      nodes[at] = network.switchNumber(hop.getSwitchId());
      links[at] = new int[hop.getNext().size()];
      Arrays.setAll(
          links[at], next -> network.linkNumber(hop.getSwitchId(), hop.getNext().get(next)));
      if (tag != 0 && nodes[at] != Network.NONE) {
        present[at] = snapshot.switchTables().get(nodes[at]).expected().containsKey(identity);
        // On a switch that cannot be reached, an operation in flight has an unknown outcome.
        intact[at] = present[at] && holdsEntries(at, !snapshot.isReachable(nodes[at]));
      }
    }
    confirmed =
        isIntact()
            && IntStream.range(0, nodes.length)
                .allMatch(
                    at ->
                        snapshot.switchTables().get(nodes[at]).inFlight().isEmpty()
                            || holdsEntries(at, true));
    droppingTraffic = usedByIngress && !isIntact();
    tablesMissingEntry = limitedTables(at -> !present[at]);
    reachableTables = limitedTables(at -> snapshot.isReachable(nodes[at]));
    tablesHoldingEntry = limitedTables(at -> present[at] && snapshot.isReachable(nodes[at]));
  }

  public int tag() {
    return tag;
  }

  void setTag(int newTag) {
    tag = newTag;
  }

  public int hopCount() {
    return nodes.length;
  }

  /** The hop's switch, or {@link Network#NONE} if the network no longer has it. */
  public int node(int hop) {
    return nodes[hop];
  }

  /** Whether every entry is right, or will be once the operations in flight have ended. */
  public boolean isIntact() {
    return IntStream.range(0, nodes.length).allMatch(at -> intact[at]);
  }

  /** Whether it is intact already, whatever becomes of the operations in flight. */
  public boolean isConfirmed() {
    return confirmed;
  }

  /**
   * Whether it is broken while an ingress still sends traffic into it. Repairing it puts that
   * traffic back on its links, so the repair must wait until they have room.
   */
  public boolean isDroppingTraffic() {
    return droppingTraffic;
  }

  /** The hops whose entries an operation in flight is repairing. */
  public IntStream hopsBeingRepaired() {
    return IntStream.range(0, nodes.length)
        .filter(
            at -> nodes[at] != Network.NONE && holdsEntries(at, false) && !holdsEntries(at, true));
  }

  /** Why it cannot be made intact, if it cannot. */
  public Optional<String> obstacle() {
    for (int at = 0; at < nodes.length; at++) {
      if (!intact[at] && !snapshot.isReachable(nodes[at])) {
        return Optional.of(snapshot.whyUnreachable(nodes[at]));
      }
    }
    return Optional.empty();
  }

  /**
   * The size-limited tables in which building it takes a slot: from the entries that exist now or,
   * with {@code fromNothing}, after it has been removed.
   */
  public int[] slotsToBuild(boolean fromNothing) {
    return fromNothing ? reachableTables : tablesMissingEntry;
  }

  /**
   * The size-limited tables in which removing it frees a slot: as it is now or, with {@code built},
   * after it has been built.
   */
  public int[] slotsFreed(boolean built) {
    return built ? reachableTables : tablesHoldingEntry;
  }

  /**
   * A hop's entries in writing order: the group, if any, before the rule that refers to it. The
   * hop's links must exist.
   */
  public List<TableEntry> entries(int hop) {
    List<TableEntry> entries = new ArrayList<>(2);
    List<Action> actions;
    if (links[hop].length == 0) {
      actions =
          List.of(
              RoutingEntryFormat.action(ActionKind.POP_TAG, 0),
              RoutingEntryFormat.action(
                  ActionKind.OUTPUT, RoutingEntryFormat.edgePort(network, nodes[hop])));
    } else if (links[hop].length == 1) {
      actions =
          List.of(
              RoutingEntryFormat.action(
                  ActionKind.OUTPUT, RoutingEntryFormat.port(network, links[hop][0])));
    } else {
      List<Bucket> buckets = new ArrayList<>();
      for (int next = 0; next < links[hop].length; next++) {
        int port = RoutingEntryFormat.port(network, links[hop][next]);
        List<Action> output = List.of(RoutingEntryFormat.action(ActionKind.OUTPUT, port));
        buckets.add(new Bucket(hops.get(hop).getWeights().get(next), port, output));
      }
      entries.add(new Group(RoutingEntryFormat.TRANSIT_GROUPS + tag, buckets));
      actions =
          List.of(
              RoutingEntryFormat.action(ActionKind.GROUP, RoutingEntryFormat.TRANSIT_GROUPS + tag));
    }
    entries.add(RoutingEntryFormat.transitRule(tag, actions));
    return entries;
  }

  /**
   * The identities of a hop's entries in deletion order: the rule before the group that it refers
   * to.
   */
  public List<String> identities(int hop) {
    return links[hop].length < 2
        ? List.of(ruleIdentity())
        : List.of(
            ruleIdentity(),
            TableEntries.identity(new Group(RoutingEntryFormat.TRANSIT_GROUPS + tag, List.of())));
  }

  /** Its path, for display and tracing; empty for a WCMP version that branches. */
  public List<PathRate> displayPath() {
    List<String> path = new ArrayList<>(List.of(source));
    hops.forEach(hop -> path.add(hop.getSwitchId()));
    boolean branches =
        IntStream.range(0, nodes.length - 1)
            .anyMatch(at -> !hops.get(at).getNext().equals(List.of(path.get(at + 2))));
    return branches ? List.of() : List.of(new PathRate(path, 0.0));
  }

  int hopAt(int node) {
    for (int at = 0; at < nodes.length; at++) {
      if (nodes[at] == node) {
        return at;
      }
    }
    return Network.NONE;
  }

  int hopAt(String switchId) {
    for (int at = 0; at < nodes.length; at++) {
      if (hops.get(at).getSwitchId().equals(switchId)) {
        return at;
      }
    }
    return Network.NONE;
  }

  private String ruleIdentity() {
    return TableEntries.identity(RoutingEntryFormat.transitRule(tag, List.of()));
  }

  private boolean holdsEntries(int hop, boolean acknowledgedToo) {
    if (Arrays.stream(links[hop]).anyMatch(link -> link == Network.NONE)) {
      return false;
    }
    KnownSwitchTables knownTables = snapshot.switchTables().get(nodes[hop]);
    for (TableEntry entry : entries(hop)) {
      String identity = TableEntries.identity(entry);
      HeldEntry held = knownTables.expected().get(identity);
      boolean certain =
          !acknowledgedToo
              || (held != null && held.equals(knownTables.acknowledged().get(identity)));
      if (held == null || !certain || !held.entry().equals(entry)) {
        return false;
      }
    }
    return true;
  }

  private int[] limitedTables(IntPredicate wanted) {
    int[] found = new int[nodes.length];
    int count = 0;
    for (int at = 0; at < nodes.length; at++) {
      if (nodes[at] != Network.NONE
          && network.node(nodes[at]).getRuleCapacity().isPresent()
          && wanted.test(at)) {
        found[count++] = LinkAndTableResources.table(network, nodes[at]);
      }
    }
    return Arrays.copyOf(found, count);
  }
}
