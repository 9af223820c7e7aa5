package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.PathRate;
import io.interlock.records.TableEntry;
import io.interlock.records.update.Hop;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The transit entries of one tag. They never change while it has traffic, so a packet sees one
 * version from end to end.
 *
 * <p>A plain tunnel has an entry on each switch of a path after the first. With WCMP a hop may
 * split the traffic by weight, and the tunnel is one version of a flow's weights. A merged label is
 * a tunnel of one hop, which swaps the label for that of its tail: the tunnel that it leads into.
 */
public final class Tunnel {
  private static final int[] NO_LINKS = {};

  /** Its index among the tunnels of one plan. */
  public final int number;

  /** The switch that pushes its tag; null for a merged label, which any neighbour may send. */
  final @Nullable String source;

  final List<Hop> hops;
  final @Nullable Tunnel tail;

  /**
   * Each hop's switch, and the links to its next hops; {@link Network#NONE} where they are gone.
   */
  final int[] nodes;

  final int[][] links;

  /**
   * The links from its first hop to its edge port, those of its tail included; null if it branches.
   */
  final int @Nullable [] path;

  /** The merged labels that have it as their tail. */
  final List<Tunnel> feeders = new ArrayList<>(0);

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final boolean existed;
  private boolean usedByIngress;
  private int tag;
  private @Nullable InstalledTunnel installed;

  /**
   * @param tag its tag, or 0 if none of its entries exists yet
   */
  Tunnel(
      PlanningSnapshot snapshot,
      int number,
      @Nullable String source,
      List<Hop> hops,
      @Nullable Tunnel tail,
      int tag) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.number = number;
    this.source = source;
    this.hops = hops;
    this.tail = tail;
    this.tag = tag;
    existed = tag != 0;
    nodes = new int[hops.size()];
    links = new int[nodes.length][];
    for (int at = 0; at < nodes.length; at++) {
      Hop hop = hops.get(at);
      nodes[at] = network.switchNumber(hop.getSwitchId());
      links[at] = new int[hop.getNext().size()];
      for (int next = 0; next < links[at].length; next++) {
        links[at][next] =
            network.linkBetween(nodes[at], network.switchNumber(hop.getNext().get(next)));
      }
    }
    path = pathOf(hops, links, tail == null ? NO_LINKS : Objects.requireNonNull(tail.path));
  }

  public int tag() {
    return tag;
  }

  void setTag(int newTag) {
    tag = newTag;
  }

  /** Notes that some ingress entry sends packets into it, and so into its tail. */
  void markUsedByIngress() {
    for (Tunnel next = this; next != null && !next.usedByIngress; next = next.tail) {
      next.usedByIngress = true;
    }
  }

  boolean isMerged() {
    return source == null;
  }

  /** What steps call it: "tunnel" gives "add-tunnel". */
  public String noun(String plainNoun) {
    return isMerged() ? "label" : plainNoun;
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
    return installed().intact;
  }

  /** Whether it is intact already, whatever becomes of the operations in flight. */
  public boolean isConfirmed() {
    return installed().confirmed;
  }

  /**
   * Whether it is broken while an ingress still sends traffic into it. Repairing it puts that
   * traffic back on its links, so the repair must wait until they have room.
   */
  public boolean isDroppingTraffic() {
    return usedByIngress && !isIntact();
  }

  /** The hops whose entries an operation in flight is repairing. */
  public IntStream hopsBeingRepaired() {
    return installed().hopsBeingRepaired();
  }

  /** Why it cannot be made intact, if it cannot. */
  public Optional<String> obstacle() {
    return installed().obstacle();
  }

  /**
   * The size-limited tables in which building it takes a slot: from the entries that exist now or,
   * with {@code fromNothing}, after it has been removed.
   */
  public int[] slotsToBuild(boolean fromNothing) {
    if (!takesLimitedSlots()) {
      return InstalledTunnel.NO_TABLES;
    }
    return fromNothing ? installed().reachableTables : installed().tablesMissingEntry;
  }

  /**
   * The size-limited tables in which removing it frees a slot: as it is now or, with {@code built},
   * after it has been built.
   */
  public int[] slotsFreed(boolean built) {
    if (!takesLimitedSlots()) {
      return InstalledTunnel.NO_TABLES;
    }
    return built ? installed().reachableTables : installed().tablesHoldingEntry;
  }

  /**
   * A hop's entries in writing order: the group, if any, before the rule that refers to it. The
   * hop's links must exist, and its tail must have its tag.
   */
  public List<TableEntry> entries(int hop) {
    if (links[hop].length == 0) {
      return rule(
          RoutingEntryFormat.action(ActionKind.POP_TAG, 0),
          RoutingEntryFormat.action(
              ActionKind.OUTPUT, RoutingEntryFormat.edgePort(network, nodes[hop])));
    } else if (tail != null) {
      return rule(new Action(ActionKind.SET_FIELD, (long) tail.tag, Field.TAG), output(hop, 0));
    } else if (links[hop].length == 1) {
      return rule(output(hop, 0));
    }
    List<Bucket> buckets = new ArrayList<>();
    for (int next = 0; next < links[hop].length; next++) {
      Action output = output(hop, next);
      buckets.add(
          new Bucket(
              hops.get(hop).getWeights().get(next), (int) output.getValue(), List.of(output)));
    }
    int group = RoutingEntryFormat.TRANSIT_GROUPS + tag;
    return List.of(
        new Group(group, buckets),
        RoutingEntryFormat.transitRule(
            tag, List.of(RoutingEntryFormat.action(ActionKind.GROUP, group))));
  }

  /**
   * The identities of a hop's entries in deletion order: the rule before the group that it refers
   * to.
   */
  public List<String> identities(int hop) {
    String rule = TableEntries.identity(RoutingEntryFormat.transitRule(tag, List.of()));
    return links[hop].length < 2
        ? List.of(rule)
        : List.of(
            rule,
            TableEntries.identity(new Group(RoutingEntryFormat.TRANSIT_GROUPS + tag, List.of())));
  }

  /**
   * Its path, for display and tracing. That of a merged label begins at its own switch, and a WCMP
   * version that branches has none.
   */
  public List<PathRate> displayPath() {
    return path == null ? List.of() : List.of(new PathRate(switchIdsFrom(source), 0.0));
  }

  /** The switches of its {@link #path}, after the one that is given. */
  List<String> switchIdsFrom(@Nullable String ingress) {
    List<String> ids = new ArrayList<>(Objects.requireNonNull(path).length + 2);
    if (ingress != null) {
      ids.add(ingress);
    }
    for (Tunnel next = this; next != null; next = next.tail) {
      next.hops.forEach(hop -> ids.add(hop.getSwitchId()));
    }
    return ids;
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

  /** Compared with the tables only when asked, since most plans leave most tunnels alone. */
  private InstalledTunnel installed() {
    if (installed == null) {
      installed = new InstalledTunnel(snapshot, this, existed);
    }
    return installed;
  }

  private boolean takesLimitedSlots() {
    for (int node : nodes) {
      if (node != Network.NONE && network.node(node).getRuleCapacity().isPresent()) {
        return true;
      }
    }
    return false;
  }

  private List<TableEntry> rule(Action... actions) {
    return List.of(RoutingEntryFormat.transitRule(tag, List.of(actions)));
  }

  private Action output(int hop, int next) {
    return RoutingEntryFormat.action(
        ActionKind.OUTPUT, RoutingEntryFormat.port(network, links[hop][next]));
  }

  private static int @Nullable [] pathOf(List<Hop> hops, int[][] links, int[] tailPath) {
    for (int hop = 0; hop < hops.size() - 1; hop++) {
      List<String> next = hops.get(hop).getNext();
      if (next.size() != 1 || !next.get(0).equals(hops.get(hop + 1).getSwitchId())) {
        return null;
      }
    }
    int own = links.length == 0 ? 0 : links.length - 1 + links[links.length - 1].length;
    int[] path = new int[own + tailPath.length];
    for (int hop = 0; hop < own; hop++) {
      path[hop] = links[hop][0];
    }
    System.arraycopy(tailPath, 0, path, own, tailPath.length);
    return path;
  }
}
