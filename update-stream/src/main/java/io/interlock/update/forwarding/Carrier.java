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
import io.interlock.schemas.table.Entries;
import io.interlock.update.owner.Resources;
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.SwitchImage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * What carries tagged packets from their ingress to their edge port: a tunnel, or one version of a
 * flow's WCMP weights. A tunnel is the case in which every hop has one next hop. A carrier's
 * entries never change while it has traffic, so a packet sees one version from end to end.
 */
public final class Carrier {
  /** Its place among one plan's carriers. */
  public final int number;

  final String source;
  final List<Hop> hops;

  /**
   * Each hop's switch, and the links to its next hops; {@link Network#NONE} where they are gone.
   */
  final int[] nodes;

  final int[][] links;

  private final Situation situation;
  private final Network network;
  private final boolean[] intact;
  private final int[] emptyTables;
  private final int[] freeableTables;
  private final int[] heldTables;
  private final boolean dammed;
  private final boolean confirmed;
  private int tag;

  /** A tag of 0 means that none of its entries exists yet. It is pushed if an ingress uses it. */
  Carrier(Situation situation, int number, String source, List<Hop> hops, int tag, boolean pushed) {
    this.situation = situation;
    this.network = situation.network();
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
        present[at] = situation.images().get(nodes[at]).expected().containsKey(identity);
        // On a switch that cannot be reached, an entry with an operation in flight stays in doubt.
        intact[at] = present[at] && holdsEntries(at, !situation.reaches(nodes[at]));
      }
    }
    confirmed =
        isIntact()
            && IntStream.range(0, nodes.length)
                .allMatch(
                    at ->
                        situation.images().get(nodes[at]).inFlight().isEmpty()
                            || holdsEntries(at, true));
    dammed = pushed && !isIntact();
    emptyTables = limitedTables(at -> !present[at]);
    freeableTables = limitedTables(at -> situation.reaches(nodes[at]));
    heldTables = limitedTables(at -> present[at] && situation.reaches(nodes[at]));
  }

  public int tag() {
    return tag;
  }

  void assign(int newTag) {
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

  /** Whether it is broken with traffic still sent into it, which mending it lets through. */
  public boolean isDammed() {
    return dammed;
  }

  /** The hops whose entries an operation in flight is putting right. */
  public IntStream hopsInDoubt() {
    return IntStream.range(0, nodes.length)
        .filter(
            at -> nodes[at] != Network.NONE && holdsEntries(at, false) && !holdsEntries(at, true));
  }

  /** Why it cannot be made intact, if it cannot. */
  public Optional<String> obstacle() {
    for (int at = 0; at < nodes.length; at++) {
      if (!intact[at] && !situation.reaches(nodes[at])) {
        return Optional.of(situation.whyUnreachable(nodes[at]));
      }
    }
    return Optional.empty();
  }

  /** The tables of limited size where building it takes a slot, from now or from nothing. */
  public int[] slotsToBuild(boolean fromNothing) {
    return fromNothing ? freeableTables : emptyTables;
  }

  /** The tables of limited size where removing it frees a slot, as it is now or once built. */
  public int[] slotsFreed(boolean built) {
    return built ? freeableTables : heldTables;
  }

  /** A hop's entries, each after the one that it names. The hop's links must exist. */
  public List<TableEntry> entries(int hop) {
    List<TableEntry> entries = new ArrayList<>(2);
    List<Action> actions;
    if (links[hop].length == 0) {
      actions =
          List.of(
              Layout.action(ActionKind.POP_TAG, 0),
              Layout.action(ActionKind.OUTPUT, Layout.edgePort(network, nodes[hop])));
    } else if (links[hop].length == 1) {
      actions = List.of(Layout.action(ActionKind.OUTPUT, Layout.port(network, links[hop][0])));
    } else {
      List<Bucket> buckets = new ArrayList<>();
      for (int next = 0; next < links[hop].length; next++) {
        int port = Layout.port(network, links[hop][next]);
        List<Action> output = List.of(Layout.action(ActionKind.OUTPUT, port));
        buckets.add(new Bucket(hops.get(hop).getWeights().get(next), port, output));
      }
      entries.add(new Group(Layout.TRANSIT_GROUPS + tag, buckets));
      actions = List.of(Layout.action(ActionKind.GROUP, Layout.TRANSIT_GROUPS + tag));
    }
    entries.add(Layout.transitRule(tag, actions));
    return entries;
  }

  /** The identities of a hop's entries, each before the one that it names. */
  public List<String> identities(int hop) {
    return links[hop].length < 2
        ? List.of(ruleIdentity())
        : List.of(
            ruleIdentity(), Entries.identity(new Group(Layout.TRANSIT_GROUPS + tag, List.of())));
  }

  /** A tunnel's path, for people and traces; nothing for a version that branches. */
  public List<PathRate> describe() {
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
    return Entries.identity(Layout.transitRule(tag, List.of()));
  }

  private boolean holdsEntries(int hop, boolean acknowledgedToo) {
    if (Arrays.stream(links[hop]).anyMatch(link -> link == Network.NONE)) {
      return false;
    }
    SwitchImage image = situation.images().get(nodes[hop]);
    for (TableEntry entry : entries(hop)) {
      String identity = Entries.identity(entry);
      HeldEntry held = image.expected().get(identity);
      boolean certain =
          !acknowledgedToo || (held != null && held.equals(image.acknowledged().get(identity)));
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
        found[count++] = Resources.table(network, nodes[at]);
      }
    }
    return Arrays.copyOf(found, count);
  }
}
