package io.interlock.update.forwarding;

import io.interlock.records.TableEntry;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** What the switches hold of one tunnel when a plan begins. */
final class InstalledTunnel {
  static final int[] NO_TABLES = {};

  final boolean intact;
  final boolean confirmed;

  /** Of its tables that have a size limit. */
  final int[] tablesMissingEntry;

  final int[] reachableTables;
  final int[] tablesHoldingEntry;

  private final PlanningSnapshot snapshot;
  private final Tunnel tunnel;
  private final boolean existed;
  private final boolean[] intactHops;

  /**
   * @param existed whether it had its tag before this plan; if not, none of its entries exists
   */
  InstalledTunnel(PlanningSnapshot snapshot, Tunnel tunnel, boolean existed) {
    this.snapshot = snapshot;
    this.tunnel = tunnel;
    this.existed = existed;
    int[] nodes = tunnel.nodes;
    intactHops = new boolean[nodes.length];
    boolean[] present = new boolean[nodes.length];
    boolean allIntact = true;
    boolean allConfirmed = true;
    for (int at = 0; at < nodes.length; at++) {
      if (existed && nodes[at] != Network.NONE) {
        KnownSwitchTables tables = snapshot.switchTables().get(nodes[at]);
        // On a switch that cannot be reached, an operation in flight has an unknown outcome.
        intactHops[at] = holdsEntries(at, !snapshot.isReachable(nodes[at]));
        present[at] = intactHops[at] || tables.expected().containsKey(tunnel.identities(at).get(0));
        allConfirmed &= tables.inFlight().isEmpty() || holdsEntries(at, true);
      }
      allIntact &= intactHops[at];
    }
    intact = allIntact;
    confirmed = allIntact && allConfirmed;
    tablesMissingEntry = limitedTables(at -> !present[at]);
    reachableTables = limitedTables(at -> snapshot.isReachable(nodes[at]));
    tablesHoldingEntry = limitedTables(at -> present[at] && snapshot.isReachable(nodes[at]));
  }

  IntStream hopsBeingRepaired() {
    return IntStream.range(0, existed ? intactHops.length : 0)
        .filter(
            at ->
                tunnel.nodes[at] != Network.NONE
                    && holdsEntries(at, false)
                    && !holdsEntries(at, true));
  }

  Optional<String> obstacle() {
    for (int at = 0; at < intactHops.length; at++) {
      if (!intactHops[at] && !snapshot.isReachable(tunnel.nodes[at])) {
        return Optional.of(snapshot.whyUnreachable(tunnel.nodes[at]));
      }
    }
    return Optional.empty();
  }

  private boolean holdsEntries(int hop, boolean acknowledgedToo) {
    for (int link : tunnel.links[hop]) {
      if (link == Network.NONE) {
        return false;
      }
    }
    KnownSwitchTables tables = snapshot.switchTables().get(tunnel.nodes[hop]);
    for (TableEntry entry : tunnel.entries(hop)) {
      String identity = TableEntries.identity(entry);
      HeldEntry held = tables.expected().get(identity);
      if (held == null
          || !held.entry().equals(entry)
          || (acknowledgedToo && !held.equals(tables.acknowledged().get(identity)))) {
        return false;
      }
    }
    return true;
  }

  private int[] limitedTables(IntPredicate wanted) {
    Network network = snapshot.network();
    int[] found = NO_TABLES;
    for (int at = 0; at < intactHops.length; at++) {
      int node = tunnel.nodes[at];
      if (node != Network.NONE
          && network.node(node).getRuleCapacity().isPresent()
          && wanted.test(at)) {
        found = Arrays.copyOf(found, found.length + 1);
        found[found.length - 1] = LinkAndTableResources.table(network, node);
      }
    }
    return found;
  }
}
