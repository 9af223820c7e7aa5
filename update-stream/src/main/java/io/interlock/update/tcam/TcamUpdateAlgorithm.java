package io.interlock.update.tcam;

import io.interlock.schemas.table.AccessTableConventions;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The algorithms that can plan a TCAM update, for comparison on a table that has just been loaded.
 */
public enum TcamUpdateAlgorithm {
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
  public record PlannedBatch(List<Integer> installed, TcamUpdateBatch batch, int pairs) {}

  /** Such as "brus-mm". */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Plans the change from one list to the other. Each is in first-match order, and repeats no
   * match.
   */
  public PlannedBatch plan(
      List<FiveTupleRanges> installedMatches,
      List<FiveTupleRanges> targetMatches,
      boolean hitless) {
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

  private static PlannedBatch planWithMoves(
      List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());
    installed.forEach(rule -> table.put(TcamBatchPlanner.firstPriority(table.size()), rule));
    TcamUpdateBatch batch =
        TcamBatchPlanner.plan(table, target, AccessTableConventions.MAX_ENTRIES, hitless);
    PlannedBatch moved = new PlannedBatch(List.copyOf(table.keySet()), batch, 0);
    if (hitless || installed.size() + target.size() > AccessTableConventions.MAX_ENTRIES) {
      return moved;
    }
    // Both algorithms are greedy, so on a few small lists BRUS happens to need fewer writes.
    PlannedBatch paired =
        new TcamBaselinePlanner(installed, target, false).plan(TcamSlotReuseMatcher::matchMaximum);
    return paired.batch().writes() < batch.writes() ? paired : moved;
  }

  private static List<TcamRule> withoutActions(List<FiveTupleRanges> matches) {
    return matches.stream().map(ranges -> new TcamRule(ranges, List.of())).toList();
  }
}
