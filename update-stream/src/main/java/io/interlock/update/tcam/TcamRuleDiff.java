package io.interlock.update.tcam;

import static io.interlock.update.tcam.TcamOverlapIndex.DOWN;
import static io.interlock.update.tcam.TcamOverlapIndex.NONE;
import static io.interlock.update.tcam.TcamOverlapIndex.UP;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The difference between the installed rule list and the target list.
 *
 * <p>Rules are numbered: first the installed ones from the top, then the target's. An installed
 * rule is either kept or deleted. A target rule is inserted unless a kept rule has its match. A
 * rule that has to change places with one that it overlaps is both deleted from its old place and
 * inserted at its new one.
 */
final class TcamRuleDiff {
  final TcamMatchBounds matchBounds;
  final int installedCount;
  private final List<TcamRule> rules;
  private final BitSet deleted = new BitSet();

  /**
   * For each installed rule, the number of the target rule with the same match, or {@code NONE}.
   */
  private final int[] targetRuleNumbers;

  /**
   * Each rule's rank. Of two overlapping rules whose order matters (see {@link #orderMatters}), the
   * one with the lower rank belongs higher in the table. Kept and inserted rules have odd ranks in
   * the target's order, which leaves the even ranks between them for deleted rules.
   */
  private final int[] ranks;

  private TcamRuleDiff(List<TcamRule> installed, List<TcamRule> target) {
    installedCount = installed.size();
    rules = new ArrayList<>(installed);
    rules.addAll(target);
    matchBounds = new TcamMatchBounds(rules);
    ranks = new int[rules.size()];
    Map<FiveTupleRanges, Integer> targetByMatch = new HashMap<>(2 * target.size());
    for (int rule = installedCount; rule < rules.size(); rule++) {
      ranks[rule] = 2 * rule + 1;
      if (targetByMatch.put(rules.get(rule).ranges(), rule) != null) {
        throw new IllegalArgumentException("the target repeats " + rules.get(rule).ranges());
      }
    }
    targetRuleNumbers = new int[installedCount];
    for (int rule = 0; rule < installedCount; rule++) {
      Integer targetRule = targetByMatch.remove(rules.get(rule).ranges());
      targetRuleNumbers[rule] = targetRule == null ? NONE : targetRule;
      ranks[rule] = targetRule == null ? 0 : ranks[targetRule];
      deleted.set(rule, targetRule == null);
    }
  }

  /**
   * Keeps as many installed rules as it can. They may be in any order, provided that each
   * overlapping pair is in the target's order.
   */
  static TcamRuleDiff keepingOverlapOrder(
      List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    TcamRuleDiff diff = new TcamRuleDiff(installed, target);
    TcamOverlapIndex index =
        new TcamOverlapIndex(diff.matchBounds, IntStream.range(0, installed.size()).toArray());
    diff.reinsertMisorderedRules(index);
    if (hitless) {
      diff.rankDeletedRules(index);
    }
    return diff;
  }

  /**
   * Keeps only the longest subsequence of installed rules that is already in the target's order.
   */
  static TcamRuleDiff keepingListOrder(List<TcamRule> installed, List<TcamRule> target) {
    TcamRuleDiff diff = new TcamRuleDiff(installed, target);
    diff.keepLongestOrderedSubsequence();
    return diff;
  }

  int ruleCount() {
    return rules.size();
  }

  TcamRule rule(int rule) {
    return rules.get(rule);
  }

  /** The target's version of a kept rule, whose actions may differ. */
  TcamRule targetVersionOf(int kept) {
    return rules.get(targetRuleNumbers[kept]);
  }

  int rank(int rule) {
    return ranks[rule];
  }

  boolean isInserted(int rule) {
    return rule >= installedCount;
  }

  boolean isDeleted(int rule) {
    return deleted.get(rule);
  }

  /**
   * Whether the order of two rules matters, if they overlap. It does not between an inserted and a
   * deleted rule: whichever wins, the packet gets its new verdict or its old one.
   */
  boolean orderMatters(int rule, int other) {
    return isInserted(rule) ? !isDeleted(other) : !(isInserted(other) && isDeleted(rule));
  }

  /**
   * The rules to write, in the target's order: the inserted ones, and the kept ones whose actions
   * change.
   */
  int[] installs() {
    int[] installs = IntStream.range(installedCount, rules.size()).toArray();
    for (int rule = 0; rule < installedCount; rule++) {
      if (!isDeleted(rule)) {
        boolean same = rule(rule).actions().equals(targetVersionOf(rule).actions());
        installs[targetRuleNumbers[rule] - installedCount] = same ? NONE : rule;
      }
    }
    return Arrays.stream(installs).filter(rule -> rule != NONE).toArray();
  }

  /** The deleted rules, from the bottom up. */
  int[] deletes() {
    return IntStream.iterate(
            deleted.length() - 1, rule -> rule >= 0, rule -> deleted.previousSetBit(rule - 1))
        .toArray();
  }

  /**
   * Marks kept rules to be deleted and inserted again until no overlapping pair is in the wrong
   * order. It starts with the rules that are in the most such pairs.
   */
  private void reinsertMisorderedRules(TcamOverlapIndex index) {
    int[] misorderedPairs = new int[installedCount];
    int latest = 0;
    for (int rule = 0; rule < installedCount; rule++) {
      int lower = rule;
      int rank = ranks[rule];
      if (!isDeleted(rule) && rank < latest) {
        index.forEach(
            rule,
            rule,
            UP,
            other -> ranks[other] > rank,
            upper -> {
              misorderedPairs[upper]++;
              misorderedPairs[lower]++;
            });
      }
      latest = Math.max(latest, rank);
    }
    IntStream.range(0, installedCount)
        .filter(rule -> misorderedPairs[rule] > 0)
        .boxed()
        .sorted(Comparator.comparingInt(rule -> -misorderedPairs[rule]))
        .forEachOrdered(
            rule ->
                deleted.set(
                    rule, isMisordered(index, rule, UP) || isMisordered(index, rule, DOWN)));
  }

  /** Whether a kept rule in this direction overlaps the given one and belongs on its other side. */
  private boolean isMisordered(TcamOverlapIndex index, int rule, int direction) {
    int found =
        index.nearest(
            rule,
            rule,
            direction,
            other -> !isDeleted(other) && direction * (ranks[rule] - ranks[other]) > 0);
    return found >= 0 && found < installedCount;
  }

  /**
   * Ranks the deleted rules of a hitless batch. A deleted rule may stay until the very end, and
   * until then the rules that overlap it cannot move past it. So it ranks after the overlapping
   * rules above it. An overlapping kept rule below it that ranks earlier would have to pass it, and
   * is deleted and inserted again instead.
   */
  private void rankDeletedRules(TcamOverlapIndex index) {
    for (int next = deleted.nextSetBit(0); next >= 0; next = deleted.nextSetBit(next + 1)) {
      int rule = next;
      ranks[rule] = 0;
      index.forEach(
          rule,
          rule,
          UP,
          other -> ranks[other] > ranks[rule],
          upper -> ranks[rule] = ranks[upper] + ranks[upper] % 2);
      index.forEach(rule, rule, DOWN, other -> ranks[other] < ranks[rule], deleted::set);
    }
  }

  /**
   * Finds the longest increasing subsequence of ranks by patience sorting. Among the subsequences
   * of n + 1 rules so far, {@code ends[n]} is the last rule with the lowest rank.
   */
  private void keepLongestOrderedSubsequence() {
    int[] ends = new int[installedCount];
    int[] endRanks = new int[installedCount];
    int[] previous = new int[installedCount];
    int longest = 0;
    for (int rule = 0; rule < installedCount; rule++) {
      if (!isDeleted(rule)) {
        int length = -Arrays.binarySearch(endRanks, 0, longest, ranks[rule]) - 1;
        ends[length] = rule;
        endRanks[length] = ranks[rule];
        previous[rule] = length == 0 ? NONE : ends[length - 1];
        longest = Math.max(longest, length + 1);
      }
    }
    deleted.set(0, installedCount);
    for (int rule = longest == 0 ? NONE : ends[longest - 1]; rule != NONE; rule = previous[rule]) {
      deleted.clear(rule);
    }
  }
}
