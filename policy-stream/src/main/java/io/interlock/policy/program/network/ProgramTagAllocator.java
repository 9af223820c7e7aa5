package io.interlock.policy.program.network;

import io.interlock.records.program.Label;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.TableLayout;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Allocates the tags that a program uses on each switch. A tag stands for everything that happens
 * to a packet from that switch on, and keeps that meaning for as long as any switch may hold it. So
 * two versions of a program share a tag only where they behave the same, and no packet is handled
 * by a mix of both.
 */
public final class ProgramTagAllocator {
  /**
   * The switch id given to a label whose meaning is unknown. No switch may allocate such a label's
   * tag.
   */
  private static final String EVERYWHERE = "";

  private record TagMeaning(String switchId, long content) {}

  private final Map<TagMeaning, Label> known = new HashMap<>();
  private final Map<String, Set<Integer>> taken = new HashMap<>();
  private final Map<String, PrimitiveIterator.OfInt> untried = new HashMap<>();
  private final Set<Label> used = new LinkedHashSet<>();

  ProgramTagAllocator(List<Label> inUse) {
    for (Label label : inUse) {
      known.put(new TagMeaning(label.getSwitchId(), label.getContent()), label);
      taken.computeIfAbsent(label.getSwitchId(), none -> new HashSet<>()).add(label.getTag());
    }
  }

  /** A label that stops a tag from being allocated on any switch. */
  public static Label reserved(long tag) {
    return new Label(EVERYWHERE, 0L, (int) tag);
  }

  int tagFor(String switchId, long content) {
    Label label =
        known.computeIfAbsent(
            new TagMeaning(switchId, content),
            none -> new Label(switchId, content, nextFreeTag(switchId)));
    used.add(label);
    return label.getTag();
  }

  List<Label> used() {
    return List.copyOf(used);
  }

  private int nextFreeTag(String switchId) {
    PrimitiveIterator.OfInt tags = untried.computeIfAbsent(switchId, none -> allTags());
    while (tags.hasNext()) {
      int tag = tags.nextInt();
      if (!isTaken(switchId, tag) && !isTaken(EVERYWHERE, tag)) {
        return tag;
      }
    }
    throw new BadInputException("the program is too large: " + switchId + " has no tags left");
  }

  private boolean isTaken(String switchId, int tag) {
    return taken.getOrDefault(switchId, Set.of()).contains(tag);
  }

  private static PrimitiveIterator.OfInt allTags() {
    return TableLayout.PROGRAM_TAGS.stream()
        .map(range -> IntStream.rangeClosed(range.first(), range.last()))
        .reduce(IntStream.empty(), IntStream::concat)
        .iterator();
  }
}
