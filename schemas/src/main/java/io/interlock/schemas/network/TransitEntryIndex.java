package io.interlock.schemas.network;

import io.interlock.records.ForwardingKind;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Numbers the transit entries that paths need, so that those which paths share can be counted once.
 * A path has an entry on each switch after its first. With merged labels that entry belongs to the
 * rest of the path, and otherwise to the whole of it.
 */
public final class TransitEntryIndex {
  private static final int END = -1;

  private final boolean merged;

  // A tree of paths that is read backwards from their last switch. Its first nodes are the
  // switches themselves, and a child is its parent's path with one more switch in front.
  private int[] switches;
  private int[] firstChildren;
  private int[] nextSiblings;
  private int size;

  public TransitEntryIndex(Network network, ForwardingKind forwarding) {
    merged = forwarding == ForwardingKind.MERGED;
    size = network.switchCount();
    switches = IntStream.range(0, size + 1).toArray();
    firstChildren = new int[switches.length];
    nextSiblings = new int[switches.length];
    Arrays.fill(firstChildren, END);
  }

  /** Every entry so far has a number below this. */
  public int size() {
    return size;
  }

  /** The switch that holds an entry. */
  public int switchOf(int entry) {
    return switches[entry];
  }

  /** The entries of a path, given as its switches. It has none if one of those does not exist. */
  public int[] entriesOf(int[] path) {
    int[] entries = new int[Math.max(0, path.length - 1)];
    for (int node : path) {
      if (node == Network.NONE || entries.length == 0) {
        return new int[0];
      }
    }
    int entry = path[entries.length];
    if (!merged) {
      for (int at = entries.length - 1; at >= 0; at--) {
        entry = child(entry, path[at]);
      }
      // No path passes its last switch twice, so nothing else lies below this node.
      entry = child(entry, path[entries.length]);
    }
    entries[entries.length - 1] = entry;
    for (int at = entries.length - 1; at > 0; at--) {
      entries[at - 1] = child(entries[at], path[at]);
    }
    return entries;
  }

  private int child(int parent, int node) {
    for (int child = firstChildren[parent]; child != END; child = nextSiblings[child]) {
      if (switches[child] == node) {
        return child;
      }
    }
    if (size == switches.length) {
      switches = Arrays.copyOf(switches, 2 * size);
      firstChildren = Arrays.copyOf(firstChildren, 2 * size);
      nextSiblings = Arrays.copyOf(nextSiblings, 2 * size);
    }
    switches[size] = node;
    firstChildren[size] = END;
    nextSiblings[size] = firstChildren[parent];
    firstChildren[parent] = size;
    return size++;
  }
}
