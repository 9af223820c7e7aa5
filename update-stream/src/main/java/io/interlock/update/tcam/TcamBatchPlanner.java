package io.interlock.update.tcam;

import io.interlock.records.OperationKind;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.IntStream;

/**
 * Plans a batch of TCAM updates that never makes the switch shift an entry. It extends BRUS (see
 * {@link TcamSlotReuseMatcher}) by moving rules: when an insert has no free slot in its range,
 * other rules are moved to free one. It keeps no state between batches, since a table's priorities
 * show where its free slots are.
 */
public final class TcamBatchPlanner {
  /**
   * The tail lengths to try, as multiples of the number of installs; see {@link
   * TcamTailRelocation}. Which is best depends on the list, so they are ordered by how well they
   * did on ClassBench.
   */
  private static final List<Double> TAIL_LENGTH_FACTORS =
      List.of(1.0, 0.0, 3.0, 0.25, 2.0, 0.5, 1.5, 4.0, 0.1);

  /** A batch with more tasks than this tries fewer tail lengths, to keep planning quick. */
  private static final int SMALL_BATCH = 250;

  private static final int TRIES_IF_LARGE = 4;

  private final TcamRuleDiff diff;
  private final TcamUpdateDependencies dependencies;
  private final int[] priorities;
  private final int capacity;
  private final boolean hitless;

  private TcamBatchPlanner(
      SortedMap<Integer, TcamRule> table, List<TcamRule> target, int capacity, boolean hitless) {
    this.capacity = capacity;
    this.hitless = hitless;
    priorities = table.keySet().stream().mapToInt(Integer::intValue).toArray();
    diff = TcamRuleDiff.keepingOverlapOrder(new ArrayList<>(table.values()), target, hitless);
    dependencies = new TcamUpdateDependencies(diff, hitless);
  }

  /**
   * Plans one batch.
   *
   * @param table the installed rules by priority, highest first
   * @param target the wanted rules in first-match order, no two with the same match
   * @param hitless whether each packet must get its old verdict or its new one at every step
   * @throws BadInputException if the target does not fit, or the table is too full for a hitless
   *     order
   */
  public static TcamUpdateBatch plan(
      SortedMap<Integer, TcamRule> table, List<TcamRule> target, int capacity, boolean hitless) {
    if (target.size() > capacity) {
      throw new BadInputException(
          "the list takes " + target.size() + " entries, and there is room for " + capacity);
    }
    return table.isEmpty()
        ? load(target)
        : new TcamBatchPlanner(table, target, capacity, hitless).cheapestAttempt();
  }

  /** The priority of a rule in a list that is loaded into an empty table. */
  public static int firstPriority(int index) {
    return TcamLayout.priorityOfSlot(index);
  }

  private static TcamUpdateBatch load(List<TcamRule> list) {
    return new TcamUpdateBatch(
        IntStream.range(0, list.size())
            .mapToObj(
                at ->
                    new TcamUpdateBatch.EntryOperation(
                        OperationKind.INSERT, list.get(at), firstPriority(at)))
            .toList(),
        list.size());
  }

  /**
   * Keeps the cheapest of several attempts. If all overflow the table, tries the order that needs
   * the least room.
   */
  private TcamUpdateBatch cheapestAttempt() {
    Optional<TcamUpdateBatch> best = Optional.empty();
    int tries = dependencies.size() > SMALL_BATCH ? TRIES_IF_LARGE : TAIL_LENGTH_FACTORS.size();
    int bound = Integer.MAX_VALUE;
    for (int tried = 0; tried < tries && bound > dependencies.installCount; tried++) {
      int tailLength = (int) Math.ceil(TAIL_LENGTH_FACTORS.get(tried) * dependencies.installCount);
      Optional<TcamUpdateBatch> found = attempt(tailLength).planForFewestWrites(tailLength, bound);
      if (found.isPresent()) {
        best = found;
        bound = found.get().writes();
      }
    }
    return best.or(() -> attempt(0).planForLeastRoom())
        .orElseThrow(
            () ->
                new BadInputException(
                    "the table is too full at %d entries: no order was found that gives every packet"
                            .formatted(capacity)
                        + " its old verdict or its new one. Remove rules first, or use"
                        + " --allow-transient"));
  }

  private TcamPlanAttempt attempt(int tailLength) {
    TcamLayout layout =
        new TcamLayout(
            diff, priorities, capacity, 3 * (dependencies.installCount + tailLength) + 1);
    if (!hitless) {
      for (int rule : diff.deletes()) {
        layout.erase(layout.slotOf(rule));
      }
    }
    return new TcamPlanAttempt(layout, dependencies);
  }
}
