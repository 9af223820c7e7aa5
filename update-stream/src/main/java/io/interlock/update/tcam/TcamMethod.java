package io.interlock.update.tcam;

import io.interlock.schemas.table.AccessTables;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The algorithms that can plan a TCAM update, for comparison on a table that has just been loaded.
 */
public enum TcamMethod {
  /** Moves rules so that the switch never shifts an entry. The controller uses this one. */
  BEST,
  /** Reuses the priorities of deleted rules, paired with inserts by maximum matching. */
  BRUS_MM,
  /** Reuses the priorities of deleted rules, paired with inserts at random. */
  BRUS_RM,
  /**
   * Gives each insert a new priority at its place in the list, and lets the switch shift entries.
   */
  PRIORITY;

  /**
   * A planned batch.
   *
   * @param installed the priority that each installed rule has before the batch
   * @param pairs how many inserts reuse the priority of a deleted rule
   */
  public record Result(List<Integer> installed, Batch batch, int pairs) {}

  /** Such as "brus-mm". */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Plans the change from one list to the other. Each is in first-match order, and repeats no
   * match.
   */
  public Result plan(List<Box> installedMatches, List<Box> targetMatches, boolean hitless) {
    List<TcamRule> installed = withoutActions(installedMatches);
    List<TcamRule> target = withoutActions(targetMatches);
    return switch (this) {
      case BEST -> planWithMoves(installed, target, hitless);
      case BRUS_MM ->
          new TcamBaselinePlanner(installed, target, hitless)
              .plan(TcamSlotReuseMatcher::matchMaximum);
      case BRUS_RM ->
          new TcamBaselinePlanner(installed, target, hitless)
              .plan(TcamSlotReuseMatcher::matchAtRandom);
      case PRIORITY -> new TcamBaselinePlanner(installed, target, hitless).plan(unpaired -> {});
    };
  }

  private static Result planWithMoves(
      List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());
    installed.forEach(rule -> table.put(Best.firstPriority(table.size()), rule));
    Batch batch = Best.plan(table, target, AccessTables.MOST_ENTRIES, hitless);
    Result moved = new Result(List.copyOf(table.keySet()), batch, 0);
    if (hitless || installed.size() + target.size() > AccessTables.MOST_ENTRIES) {
      return moved;
    }
    // Both algorithms are greedy, so on a few small lists BRUS happens to need fewer writes.
    Result paired =
        new TcamBaselinePlanner(installed, target, false).plan(TcamSlotReuseMatcher::matchMaximum);
    return paired.batch().writes() < batch.writes() ? paired : moved;
  }

  private static List<TcamRule> withoutActions(List<Box> matches) {
    return matches.stream().map(box -> new TcamRule(box, List.of())).toList();
  }
}
