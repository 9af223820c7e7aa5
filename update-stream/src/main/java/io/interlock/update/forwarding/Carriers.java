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
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.SwitchImage;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The carriers that exist or that a plan considers. Flows that are forwarded alike share one. A new
 * carrier gets a tag that no entry on any switch may still match or push.
 *
 * <p>A datapath can go on dropping a deleted tag for a while, from its cache. So the tags that fit
 * a VLAN id are handed out in turn, and one freed since the last plan only when no other is left.
 */
public final class Carriers {
  private record Shape(String source, List<Hop> hops) {}

  private final Situation situation;
  private final List<Carrier> all = new ArrayList<>();
  private final Map<Shape, Carrier> byShape = new HashMap<>();
  private final Map<Long, Carrier> byTag = new HashMap<>();
  private final BitSet tagsInUse = new BitSet();
  private final BitSet tagsPushed = new BitSet();

  /** The tags below those of programs that neither this plan nor the last has a use for. */
  private final BitSet rested = new BitSet();

  /** The tag that was handed out last, whether or not its entries still exist. */
  private @Nullable TagNote newest;

  public Carriers(Situation situation, List<TagNote> notes) {
    this.situation = situation;
    for (SwitchImage image : situation.images()) {
      image.acknowledged().values().forEach(this::noteTags);
      if (!image.inFlight().isEmpty()) {
        image.expected().values().forEach(this::noteTags);
      }
    }
    tagsInUse.or(tagsPushed);
    rested.set(Layout.FIRST_TAG, TableLayout.PROGRAM_TAGS.get(0).first());
    rested.andNot(tagsInUse);
    for (TagNote note : notes) {
      rested.clear(note.getTag());
      newest = note;
      if (tagsInUse.get(note.getTag())) {
        byTag.put((long) note.getTag(), add(note.getSource(), note.getHops(), note.getTag()));
      }
    }
    TableLayout.PROGRAM_TAGS.forEach(range -> tagsInUse.set(range.first(), range.last() + 1));
  }

  /** In the order of their numbers. */
  public List<Carrier> all() {
    return all;
  }

  /** Gives the carrier a tag, if it has none. */
  public void tag(Carrier carrier) {
    if (carrier.tag() == 0) {
      int tag = nextTag();
      if (tag > Layout.LAST_TAG) {
        throw new BadInputException("the update needs more than " + Layout.LAST_TAG + " tags");
      }
      tagsInUse.set(tag);
      rested.clear(tag);
      carrier.assign(tag);
      newest = note(carrier);
    }
  }

  /** What the next plan needs to know. The newest tag is last, so that its turn goes on there. */
  public List<TagNote> notes() {
    List<TagNote> notes = new ArrayList<>();
    for (Carrier carrier : all) {
      if (carrier.tag() != 0 && carrier.tag() != newestTag()) {
        notes.add(note(carrier));
      }
    }
    if (newest != null) {
      notes.add(newest);
    }
    return notes;
  }

  /** Whether an entry of a switch belongs to a carrier that exists. */
  public boolean accountsFor(int node, String identity, TableEntry entry) {
    long tag = 0;
    if (entry instanceof Group group) {
      tag = (long) group.getId() - Layout.TRANSIT_GROUPS;
    } else if (entry instanceof Rule rule && rule.getMatch().size() == 1) {
      tag = rule.getMatch().get(0).getValue();
    }
    Carrier carrier = byTag.get(tag);
    int hop = carrier == null ? Network.NONE : carrier.hopAt(node);
    return carrier != null && hop != Network.NONE && carrier.identities(hop).contains(identity);
  }

  Carrier of(String source, List<Hop> hops) {
    Carrier known = byShape.get(new Shape(source, hops));
    return known != null ? known : add(source, hops, 0);
  }

  Optional<Carrier> withTag(long tag) {
    return Optional.ofNullable(byTag.get(tag));
  }

  private int nextTag() {
    if (rested.isEmpty()) {
      return tagsInUse.nextClearBit(Layout.FIRST_TAG);
    }
    int next = rested.nextSetBit(newestTag());
    return next >= 0 ? next : rested.nextSetBit(0);
  }

  private int newestTag() {
    return newest == null ? 0 : newest.getTag();
  }

  private static TagNote note(Carrier carrier) {
    return new TagNote(carrier.tag(), carrier.source, carrier.hops);
  }

  private Carrier add(String source, List<Hop> hops, int tag) {
    Carrier carrier =
        new Carrier(situation, all.size(), source, hops, tag, tag != 0 && tagsPushed.get(tag));
    all.add(carrier);
    byShape.put(new Shape(source, hops), carrier);
    return carrier;
  }

  private void noteTags(HeldEntry held) {
    if (held.entry() instanceof Group group) {
      noteTag((long) group.getId() - Layout.TRANSIT_GROUPS, tagsInUse);
      group.getBuckets().forEach(bucket -> notePushed(bucket.getActions()));
    } else if (held.entry() instanceof Rule rule) {
      notePushed(rule.getActions());
      for (FieldMatch test : rule.getMatch()) {
        if (rule.getTable() == TableLayout.TRANSIT && test.getField() == Field.TAG) {
          noteTag(test.getValue(), tagsInUse);
        }
      }
    }
  }

  private void notePushed(List<Action> actions) {
    Layout.valueOf(actions, ActionKind.PUSH_TAG).ifPresent(tag -> noteTag(tag, tagsPushed));
  }

  private static void noteTag(long tag, BitSet tags) {
    if (tag >= 0 && tag <= Layout.LAST_TAG) {
      tags.set((int) tag);
    }
  }
}
