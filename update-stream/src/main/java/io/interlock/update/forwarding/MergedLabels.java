package io.interlock.update.forwarding;

import io.interlock.records.update.Hop;
import io.interlock.records.update.LabelNote;
import io.interlock.records.update.RoutingMemo;
import io.interlock.records.update.SwitchLabels;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The merged labels that exist or that a plan considers. A label belongs to one switch and names
 * the rest of a path from there, so all paths with that tail share its entry. It keeps its meaning
 * for as long as any entry matches or sends it, or leads to it.
 */
final class MergedLabels {
  private static final int LEAVES_NETWORK = -1;

  /** The labels of one switch, which the network may no longer have. */
  private static final class LabelSpace {
    final String switchId;
    final SortedMap<Integer, Tunnel> byLabel = new TreeMap<>();
    final Map<Integer, LabelNote> noted = new HashMap<>();
    int newest;
    @Nullable TagRotation rotation;
    @Nullable Tunnel egress;

    LabelSpace(String switchId) {
      this.switchId = switchId;
    }
  }

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final List<Tunnel> allTunnels;
  private final InstalledTags tags;
  private final BitSet tunnelTagsOfLastPlan = new BitSet();

  /** Those of the memo come first, in its order. */
  private final List<LabelSpace> spaces = new ArrayList<>();

  private final Map<String, LabelSpace> bySwitch = new HashMap<>();

  /** It adds each label to the plan's tunnels, and marks it as arriving at its switch. */
  MergedLabels(PlanningSnapshot snapshot, RoutingMemo memo, InstalledTags tags, List<Tunnel> all) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    this.allTunnels = all;
    this.tags = tags;
    memo.getTags().forEach(note -> tunnelTagsOfLastPlan.set(note.getTag()));
    List<SwitchLabels> notes = memo.getLabels();
    for (SwitchLabels one : notes) {
      LabelSpace space = space(one.getSwitchId());
      space.newest = one.getNewest();
      one.getLabels().forEach(note -> space.noted.put(note.getLabel(), note));
    }
    for (int place = 0; place < notes.size(); place++) {
      int node = network.switchNumber(notes.get(place).getSwitchId());
      for (LabelNote note : notes.get(place).getLabels()) {
        if (node != Network.NONE && tags.arriving[node].get(note.getLabel())) {
          Tunnel label = restore(spaces.get(place), note.getLabel());
          if (tags.pushedTo[node].get(note.getLabel())) {
            label.markUsedByIngress();
          }
        }
      }
    }
  }

  /** The label that a switch has for packets that go on into a tail, or else leave the network. */
  Tunnel findOrCreate(String switchId, @Nullable Tunnel tail) {
    if (tail == null) {
      Tunnel known = space(switchId).egress;
      return known != null ? known : add(space(switchId), null, 0);
    }
    for (Tunnel feeder : tail.feeders) {
      if (feeder.hops.get(0).getSwitchId().equals(switchId)) {
        return feeder;
      }
    }
    return add(space(switchId), tail, 0);
  }

  @Nullable Tunnel find(int node, int label) {
    LabelSpace space = bySwitch.get(network.node(node).getId());
    return space == null ? null : space.byLabel.get(label);
  }

  /** Takes a switch's merged labels out of a set of tags. */
  void removeFrom(BitSet someTags, int node) {
    LabelSpace space = bySwitch.get(network.node(node).getId());
    if (space != null) {
      space.byLabel.keySet().forEach(someTags::clear);
    }
  }

  void assignLabel(Tunnel tunnel) {
    LabelSpace space = space(tunnel.hops.get(0).getSwitchId());
    if (space.rotation == null) {
      BitSet ofLastPlan = (BitSet) tunnelTagsOfLastPlan.clone();
      space.noted.keySet().forEach(ofLastPlan::set);
      space.rotation = new TagRotation(tags.arriving[tunnel.node(0)], ofLastPlan, space.newest);
    }
    space.newest = space.rotation.take(label -> !tags.pushedAnywhere.get(label));
    tunnel.setTag(space.newest);
    space.byLabel.put(space.newest, tunnel);
  }

  /** The labels and their meanings, for the next plan. */
  List<SwitchLabels> notes() {
    List<LabelSpace> kept =
        spaces.stream()
            .filter(
                space ->
                    !space.byLabel.isEmpty()
                        || (space.newest != 0
                            && network.switchNumber(space.switchId) != Network.NONE))
            .toList();
    Map<String, Integer> places = new HashMap<>();
    kept.forEach(space -> places.put(space.switchId, places.size()));
    List<SwitchLabels> notes = new ArrayList<>();
    for (LabelSpace space : kept) {
      List<LabelNote> labels = new ArrayList<>(space.byLabel.size());
      for (Tunnel label : space.byLabel.values()) {
        Tunnel tail = label.tail;
        labels.add(
            tail == null
                ? new LabelNote(label.tag(), LEAVES_NETWORK, 0)
                : new LabelNote(
                    label.tag(), places.get(tail.hops.get(0).getSwitchId()), tail.tag()));
      }
      notes.add(new SwitchLabels(space.switchId, space.newest, labels));
    }
    return notes;
  }

  /** A label of the last plan, with every label that it leads to. */
  private Tunnel restore(LabelSpace space, int label) {
    Tunnel known = space.byLabel.get(label);
    if (known != null) {
      return known;
    }
    LabelNote note = Objects.requireNonNull(space.noted.get(label));
    Tunnel tail =
        note.getNext() == LEAVES_NETWORK
            ? null
            : restore(spaces.get(note.getNext()), note.getNextLabel());
    Tunnel restored = add(space, tail, label);
    space.byLabel.put(label, restored);
    if (restored.node(0) != Network.NONE) {
      tags.arriving[restored.node(0)].set(label);
    }
    return restored;
  }

  private Tunnel add(LabelSpace space, @Nullable Tunnel tail, int label) {
    Hop hop =
        tail == null
            ? new Hop(space.switchId, List.of(), List.of())
            : new Hop(
                space.switchId,
                List.of(tail.hops.get(0).getSwitchId()),
                TunnelPathEncoding.SINGLE_NEXT_HOP);
    Tunnel added = new Tunnel(snapshot, allTunnels.size(), null, List.of(hop), tail, label);
    allTunnels.add(added);
    if (tail == null) {
      space.egress = added;
    } else {
      tail.feeders.add(added);
    }
    return added;
  }

  private LabelSpace space(String switchId) {
    return bySwitch.computeIfAbsent(
        switchId,
        id -> {
          spaces.add(new LabelSpace(id));
          return spaces.get(spaces.size() - 1);
        });
  }
}
