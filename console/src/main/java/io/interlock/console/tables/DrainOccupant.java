package io.interlock.console.tables;

import io.interlock.records.Drain;
import io.interlock.records.StreamTree;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * Something that is still on a drained link or switch, or that cannot be ruled out there.
 *
 * @param kind flows, fallback, program, streams, entries, measured or unknown
 * @param count how many flows, pairs, routes, streams or entries
 * @param names the first of them
 * @param text all of that in words
 */
public record DrainOccupant(String kind, int count, List<String> names, String text) {
  private static final int NAMES_KEPT = 100;
  private static final int NAMES_IN_TEXT = 5;

  /** Such as "2 planned flows (A>D, B>D)"; nothing if there are no names. */
  public static Optional<DrainOccupant> named(String kind, String noun, Collection<String> names) {
    if (names.isEmpty()) {
      return Optional.empty();
    }
    List<String> kept = names.stream().limit(NAMES_KEPT).toList();
    String shown = String.join(", ", kept.subList(0, Math.min(kept.size(), NAMES_IN_TEXT)));
    int more = names.size() - NAMES_IN_TEXT;
    String text =
        "%s %s%s (%s%s)"
            .formatted(
                names.size(),
                noun,
                names.size() == 1 ? "" : "s",
                shown,
                more > 0 ? " and " + more + " more" : "");
    return Optional.of(new DrainOccupant(kind, names.size(), kept, text));
  }

  public static DrainOccupant described(String kind, String text) {
    return new DrainOccupant(kind, 1, List.of(), text);
  }

  /** Whether a path, given by its switches, uses the drained link or passes through the switch. */
  public static boolean crosses(Drain drain, List<String> nodes) {
    for (int hop = 1; hop < nodes.size(); hop++) {
      boolean crossing =
          drain.getTo().isPresent()
              ? isDrainedLink(drain, nodes.get(hop - 1), nodes.get(hop))
              : hop > 1 && nodes.get(hop - 1).equals(drain.getSwitchId());
      if (crossing) {
        return true;
      }
    }
    return false;
  }

  /** Whether a stream's tree uses the drained link, or passes through the drained switch. */
  public static boolean crosses(Drain drain, StreamTree tree) {
    return tree.getHops().stream()
        .anyMatch(
            hop ->
                drain.getTo().isPresent()
                    ? isDrainedLink(drain, hop.getFrom(), hop.getTo())
                    : hop.getFrom().equals(drain.getSwitchId())
                        && !hop.getFrom().equals(tree.getSource()));
  }

  /** Whether the drain is that of the link between two switches, in either direction. */
  public static boolean isDrainedLink(Drain drain, String one, String other) {
    return (drain.getSwitchId().equals(one) && drain.getTo().equals(Optional.of(other)))
        || (drain.getSwitchId().equals(other) && drain.getTo().equals(Optional.of(one)));
  }
}
