package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.BitSet;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.Stream;

/**
 * The tags that the switches' entries may match or send, whether acknowledged or still in flight.
 * Those of packet programs are left out.
 */
final class InstalledTags {
  /** By switch: the tags that it matches, and those that its neighbours send to it. */
  final BitSet[] arriving;

  /** By switch: the tags that a neighbour pushes on packets that it sends there. */
  final BitSet[] pushedTo;

  /** The tags that are pushed on packets whose next switch is not known. */
  final BitSet pushedAnywhere = new BitSet();

  private final Network network;

  InstalledTags(PlanningSnapshot snapshot) {
    network = snapshot.network();
    arriving = Stream.generate(BitSet::new).limit(network.switchCount()).toArray(BitSet[]::new);
    pushedTo = Stream.generate(BitSet::new).limit(network.switchCount()).toArray(BitSet[]::new);
    for (int node = 0; node < arriving.length; node++) {
      KnownSwitchTables tables = snapshot.switchTables().get(node);
      // Any other entry that sends a tag is a stray, and an installed target has left none.
      SortedMap<String, HeldEntry> entries = tables.acknowledged();
      for (SortedMap<String, HeldEntry> some :
          snapshot.installedTarget().isPresent()
              ? List.of(
                  TableEntries.groups(entries), TableEntries.inTable(TableLayout.TRANSIT, entries))
              : List.of(entries)) {
        for (HeldEntry held : some.values()) {
          read(node, held.entry());
        }
      }
      for (Operation operation : tables.inFlight()) {
        for (Write write : operation.getWrites()) {
          read(node, write.entry());
        }
      }
    }
  }

  /** The tag that a transit rule matches, or whose transit group this is; otherwise 0. */
  static int transitTagOf(TableEntry entry) {
    long tag = 0;
    if (entry instanceof Group group) {
      tag = (long) group.getId() - RoutingEntryFormat.TRANSIT_GROUPS;
    } else if (entry instanceof Rule rule && rule.getTable() == TableLayout.TRANSIT) {
      for (FieldMatch test : rule.getMatch()) {
        tag = test.getField() == Field.TAG ? test.getValue() : tag;
      }
    }
    return RoutingEntryFormat.isRoutingTag(tag) ? (int) tag : 0;
  }

  private void read(int node, TableEntry entry) {
    int tag = transitTagOf(entry);
    note(arriving[node], tag);
    if (entry instanceof Group group) {
      for (Bucket bucket : group.getBuckets()) {
        follow(node, tag, bucket.getActions());
      }
    } else if (entry instanceof Rule rule && rule.getTable() != TableLayout.FALLBACK) {
      follow(node, tag, rule.getActions());
    }
  }

  private void follow(int node, int matchedTag, List<Action> actions) {
    long tag = matchedTag;
    boolean pushed = false;
    int link = Network.NONE;
    for (Action action : actions) {
      switch (action.getKind()) {
        case PUSH_TAG -> {
          tag = action.getValue();
          pushed = true;
        }
        case SET_FIELD ->
            tag = action.getField().orElse(null) == Field.TAG ? action.getValue() : tag;
        case OUTPUT -> link = RoutingEntryFormat.linkAt(network, node, action.getValue());
        default -> {}
      }
    }
    if (link != Network.NONE) {
      note(arriving[network.to(link)], tag);
    }
    if (pushed) {
      note(link == Network.NONE ? pushedAnywhere : pushedTo[network.to(link)], tag);
    }
  }

  private static void note(BitSet tags, long tag) {
    if (RoutingEntryFormat.isRoutingTag(tag)) {
      tags.set((int) tag);
    }
  }
}
