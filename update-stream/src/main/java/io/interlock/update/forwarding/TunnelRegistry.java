package io.interlock.update.forwarding;

import io.interlock.records.TableEntry;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.Hop;
import io.interlock.records.update.RoutingMemo;
import io.interlock.records.update.TagNote;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The tunnels that exist or that a plan considers, and their tags. Flows that are forwarded alike
 * share a tunnel. A plain tunnel or a WCMP version has a tag that no other has anywhere, and that
 * is no merged label on any of its switches. So all three kinds can be in a network together.
 */
public final class TunnelRegistry {
  private record TunnelKey(String source, List<Hop> hops) {}

  private final PlanningSnapshot snapshot;
  private final List<Tunnel> all = new ArrayList<>();
  private final Map<TunnelKey, Tunnel> byKey = new HashMap<>();
  private final Map<Integer, Tunnel> byTag = new HashMap<>();
  private final InstalledTags tags;
  private final MergedLabels labels;
  private final TagRotation rotation;

  /** The tag that was handed out last, whether or not its entries still exist. */
  private @Nullable TagNote newest;

  public TunnelRegistry(PlanningSnapshot snapshot, RoutingMemo memo) {
    this.snapshot = snapshot;
    tags = new InstalledTags(snapshot);
    labels = new MergedLabels(snapshot, memo, tags, all);
    BitSet inUse = besideLabels(tags.arriving);
    BitSet pushed = besideLabels(tags.pushedTo);
    BitSet ofLastPlan = new BitSet();
    memo.getLabels()
        .forEach(one -> one.getLabels().forEach(note -> ofLastPlan.set(note.getLabel())));
    for (TagNote note : memo.getTags()) {
      ofLastPlan.set(note.getTag());
      newest = note;
      if (inUse.get(note.getTag())) {
        Tunnel tunnel = add(note.getSource(), note.getHops(), note.getTag());
        if (pushed.get(note.getTag())) {
          tunnel.markUsedByIngress();
        }
        claimTag(tunnel);
      }
    }
    rotation = new TagRotation(inUse, ofLastPlan, newest == null ? 0 : newest.getTag());
  }

  /** In the order of their numbers. */
  public List<Tunnel> all() {
    return all;
  }

  /** Gives the tunnel and its tail a tag each, if they have none. */
  public void assignTag(Tunnel tunnel) {
    if (tunnel.tag() != 0) {
      return;
    }
    if (tunnel.tail != null) {
      assignTag(tunnel.tail);
    }
    if (tunnel.isMerged()) {
      labels.assignLabel(tunnel);
    } else {
      tunnel.setTag(
          rotation.take(
              tag -> Arrays.stream(tunnel.nodes).noneMatch(node -> tags.arriving[node].get(tag))));
      claimTag(tunnel);
      newest = note(tunnel);
    }
  }

  /**
   * What the next plan needs to know. The newest tag comes last, so that the round goes on from it.
   */
  public RoutingMemo memo(List<FlowNote> flows) {
    List<TagNote> notes = new ArrayList<>();
    for (Tunnel tunnel : all) {
      if (!tunnel.isMerged() && tunnel.tag() != 0 && tunnel.tag() != rotation.newest()) {
        notes.add(note(tunnel));
      }
    }
    if (newest != null) {
      notes.add(newest);
    }
    return new RoutingMemo(notes, flows, labels.notes());
  }

  /** Whether an entry of a switch belongs to a tunnel that exists. */
  public boolean accountsFor(int node, String identity, TableEntry entry) {
    Tunnel tunnel = arrivingAt(node, InstalledTags.transitTagOf(entry));
    int hop = tunnel == null ? Network.NONE : tunnel.hopAt(node);
    return tunnel != null && hop != Network.NONE && tunnel.identities(hop).contains(identity);
  }

  Tunnel findOrCreate(String source, List<Hop> hops) {
    Tunnel known = byKey.get(new TunnelKey(source, hops));
    return known != null ? known : add(source, hops, 0);
  }

  MergedLabels labels() {
    return labels;
  }

  /** What a tag means at a switch, which may be {@link Network#NONE}. */
  @Nullable Tunnel arrivingAt(int node, int tag) {
    Tunnel label = node == Network.NONE ? null : labels.find(node, tag);
    return label != null ? label : byTag.get(tag);
  }

  /** Keeps merged labels off the tunnel's tag, even on a switch that has lost its entry. */
  private void claimTag(Tunnel tunnel) {
    byTag.put(tunnel.tag(), tunnel);
    for (int node : tunnel.nodes) {
      if (node != Network.NONE) {
        tags.arriving[node].set(tunnel.tag());
      }
    }
  }

  /** The tags of all switches that are not merged labels there. */
  private BitSet besideLabels(BitSet[] bySwitch) {
    BitSet union = (BitSet) tags.pushedAnywhere.clone();
    for (int node = 0; node < bySwitch.length; node++) {
      BitSet here = (BitSet) bySwitch[node].clone();
      labels.removeFrom(here, node);
      union.or(here);
    }
    return union;
  }

  private static TagNote note(Tunnel tunnel) {
    return new TagNote(tunnel.tag(), tunnel.source, tunnel.hops);
  }

  private Tunnel add(String source, List<Hop> hops, int tag) {
    Tunnel tunnel = new Tunnel(snapshot, all.size(), source, hops, null, tag);
    all.add(tunnel);
    byKey.put(new TunnelKey(source, hops), tunnel);
    return tunnel;
  }
}
