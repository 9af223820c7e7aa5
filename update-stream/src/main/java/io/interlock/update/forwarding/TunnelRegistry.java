package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Hop;
import io.interlock.records.update.TagNote;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The tunnels that exist or that a plan considers, and the allocation of their tags. Flows that are
 * forwarded alike share a tunnel. A new tunnel gets a tag that no entry on any switch may still
 * match or push.
 *
 * <p>A datapath's cache can go on dropping a deleted tag for a while. So the tags that fit a VLAN
 * id are allocated round robin, and a tag freed since the last plan is reused only when no other is
 * left.
 */
public final class TunnelRegistry {
  private record TunnelKey(String source, List<Hop> hops) {}

  private final PlanningSnapshot snapshot;
  private final List<Tunnel> all = new ArrayList<>();
  private final Map<TunnelKey, Tunnel> byKey = new HashMap<>();
  private final Map<Long, Tunnel> byTag = new HashMap<>();
  private final BitSet tagsInUse = new BitSet();
  private final BitSet tagsPushed = new BitSet();

  /**
   * The tags to allocate first: those below the range of packet programs that neither this plan nor
   * the last one uses.
   */
  private final BitSet preferredTags = new BitSet();

  /** The tag that was handed out last, whether or not its entries still exist. */
  private @Nullable TagNote newest;

  public TunnelRegistry(PlanningSnapshot snapshot, List<TagNote> notes) {
    this.snapshot = snapshot;
    for (KnownSwitchTables knownTables : snapshot.switchTables()) {
      knownTables.acknowledged().values().forEach(this::recordTags);
      if (!knownTables.inFlight().isEmpty()) {
        knownTables.expected().values().forEach(this::recordTags);
      }
    }
    tagsInUse.or(tagsPushed);
    preferredTags.set(RoutingEntryFormat.FIRST_TAG, TableLayout.PROGRAM_TAGS.get(0).first());
    preferredTags.andNot(tagsInUse);
    for (TagNote note : notes) {
      preferredTags.clear(note.getTag());
      newest = note;
      if (tagsInUse.get(note.getTag())) {
        byTag.put((long) note.getTag(), add(note.getSource(), note.getHops(), note.getTag()));
      }
    }
    TableLayout.PROGRAM_TAGS.forEach(range -> tagsInUse.set(range.first(), range.last() + 1));
  }

  /** In the order of their numbers. */
  public List<Tunnel> all() {
    return all;
  }

  /** Gives the tunnel a tag, if it has none. */
  public void assignTag(Tunnel tunnel) {
    if (tunnel.tag() == 0) {
      int tag = nextTag();
      if (tag > RoutingEntryFormat.LAST_TAG) {
        throw new BadInputException(
            "the update needs more than " + RoutingEntryFormat.LAST_TAG + " tags");
      }
      tagsInUse.set(tag);
      preferredTags.clear(tag);
      tunnel.setTag(tag);
      newest = note(tunnel);
    }
  }

  /**
   * The tags and their hops, for the next plan. The newest tag comes last, so that the round robin
   * continues from it.
   */
  public List<TagNote> notes() {
    List<TagNote> notes = new ArrayList<>();
    for (Tunnel tunnel : all) {
      if (tunnel.tag() != 0 && tunnel.tag() != newestTag()) {
        notes.add(note(tunnel));
      }
    }
    if (newest != null) {
      notes.add(newest);
    }
    return notes;
  }

  /** Whether an entry of a switch belongs to a tunnel that exists. */
  public boolean accountsFor(int node, String identity, TableEntry entry) {
    long tag = 0;
    if (entry instanceof Group group) {
      tag = (long) group.getId() - RoutingEntryFormat.TRANSIT_GROUPS;
    } else if (entry instanceof Rule rule && rule.getMatch().size() == 1) {
      tag = rule.getMatch().get(0).getValue();
    }
    Tunnel tunnel = byTag.get(tag);
    int hop = tunnel == null ? Network.NONE : tunnel.hopAt(node);
    return tunnel != null && hop != Network.NONE && tunnel.identities(hop).contains(identity);
  }

  Tunnel findOrCreate(String source, List<Hop> hops) {
    Tunnel known = byKey.get(new TunnelKey(source, hops));
    return known != null ? known : add(source, hops, 0);
  }

  Optional<Tunnel> withTag(long tag) {
    return Optional.ofNullable(byTag.get(tag));
  }

  private int nextTag() {
    if (preferredTags.isEmpty()) {
      return tagsInUse.nextClearBit(RoutingEntryFormat.FIRST_TAG);
    }
    int next = preferredTags.nextSetBit(newestTag());
    return next >= 0 ? next : preferredTags.nextSetBit(0);
  }

  private int newestTag() {
    return newest == null ? 0 : newest.getTag();
  }

  private static TagNote note(Tunnel tunnel) {
    return new TagNote(tunnel.tag(), tunnel.source, tunnel.hops);
  }

  private Tunnel add(String source, List<Hop> hops, int tag) {
    Tunnel tunnel =
        new Tunnel(snapshot, all.size(), source, hops, tag, tag != 0 && tagsPushed.get(tag));
    all.add(tunnel);
    byKey.put(new TunnelKey(source, hops), tunnel);
    return tunnel;
  }

  private void recordTags(HeldEntry held) {
    if (held.entry() instanceof Group group) {
      recordTag((long) group.getId() - RoutingEntryFormat.TRANSIT_GROUPS, tagsInUse);
      group.getBuckets().forEach(bucket -> recordPushedTag(bucket.getActions()));
    } else if (held.entry() instanceof Rule rule) {
      recordPushedTag(rule.getActions());
      for (FieldMatch test : rule.getMatch()) {
        if (rule.getTable() == TableLayout.TRANSIT && test.getField() == Field.TAG) {
          recordTag(test.getValue(), tagsInUse);
        }
      }
    }
  }

  private void recordPushedTag(List<Action> actions) {
    RoutingEntryFormat.valueOf(actions, ActionKind.PUSH_TAG)
        .ifPresent(tag -> recordTag(tag, tagsPushed));
  }

  private static void recordTag(long tag, BitSet tags) {
    if (tag >= 0 && tag <= RoutingEntryFormat.LAST_TAG) {
      tags.set((int) tag);
    }
  }
}
