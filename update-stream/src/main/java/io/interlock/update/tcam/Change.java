package io.interlock.update.tcam;

import static io.interlock.update.tcam.OverlapIndex.DOWN;
import static io.interlock.update.tcam.OverlapIndex.NONE;
import static io.interlock.update.tcam.OverlapIndex.UP;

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
final class Change {
  final Shapes shapes;
  final int installedCount;
  private final List<TcamRule> rules;
  private final BitSet doomed = new BitSet();

  /**
   * For each installed rule, the number of the target rule with the same match, or {@code NONE}.
   */
  private final int[] twins;

  /**
   * Each rule's rank. Of two overlapping rules whose order matters (see {@link #binds}), the one
   * with the lower rank belongs higher in the table. Kept and inserted rules have odd ranks in the
   * target's order, which leaves the even ranks between them for deleted rules.
   */
  private final int[] ranks;

  private Change(List<TcamRule> installed, List<TcamRule> target) {
    installedCount = installed.size();
    rules = new ArrayList<>(installed);
    rules.addAll(target);
    shapes = new Shapes(rules);
    ranks = new int[rules.size()];
    Map<Box, Integer> wanted = new HashMap<>(2 * target.size());
    for (int rule = installedCount; rule < rules.size(); rule++) {
      ranks[rule] = 2 * rule + 1;
      if (wanted.put(rules.get(rule).box(), rule) != null) {
        throw new IllegalArgumentException("the target repeats " + rules.get(rule).box());
      }
    }
    twins = new int[installedCount];
    for (int rule = 0; rule < installedCount; rule++) {
      Integer twin = wanted.remove(rules.get(rule).box());
      twins[rule] = twin == null ? NONE : twin;
      ranks[rule] = twin == null ? 0 : ranks[twin];
      doomed.set(rule, twin == null);
    }
  }

  /**
   * Keeps as many installed rules as it can. They may be in any order, provided that each
   * overlapping pair is in the target's order.
   */
  static Change byOverlap(List<TcamRule> installed, List<TcamRule> target, boolean hitless) {
    Change change = new Change(installed, target);
    OverlapIndex index =
        new OverlapIndex(change.shapes, IntStream.range(0, installed.size()).toArray());
    change.doomCrossings(index);
    if (hitless) {
      change.rankDoomed(index);
    }
    return change;
  }

  /**
   * Keeps only the longest subsequence of installed rules that is already in the target's order.
   */
  static Change byOrder(List<TcamRule> installed, List<TcamRule> target) {
    Change change = new Change(installed, target);
    change.keepLongestRun();
    return change;
  }

  int ruleCount() {
    return rules.size();
  }

  TcamRule rule(int rule) {
    return rules.get(rule);
  }

  /** The target's version of a kept rule, whose actions may differ. */
  TcamRule wanted(int kept) {
    return rules.get(twins[kept]);
  }

  int rank(int rule) {
    return ranks[rule];
  }

  boolean isFresh(int rule) {
    return rule >= installedCount;
  }

  boolean isDoomed(int rule) {
    return doomed.get(rule);
  }

  /**
   * Whether the order of two rules matters, if they overlap. It does not between an inserted and a
   * deleted rule: whichever wins, the packet gets its new verdict or its old one.
   */
  boolean binds(int rule, int other) {
    return isFresh(rule) ? !isDoomed(other) : !(isFresh(other) && isDoomed(rule));
  }

  /**
   * The rules to write, in the target's order: the inserted ones, and the kept ones whose actions
   * change.
   */
  int[] arrivals() {
    int[] arrivals = IntStream.range(installedCount, rules.size()).toArray();
    for (int rule = 0; rule < installedCount; rule++) {
      if (!isDoomed(rule)) {
        boolean same = rule(rule).actions().equals(wanted(rule).actions());
        arrivals[twins[rule] - installedCount] = same ? NONE : rule;
      }
    }
    return Arrays.stream(arrivals).filter(rule -> rule != NONE).toArray();
  }

  /** The deleted rules, from the bottom up. */
  int[] departures() {
    return IntStream.iterate(
            doomed.length() - 1, rule -> rule >= 0, rule -> doomed.previousSetBit(rule - 1))
        .toArray();
  }

  /**
   * Marks kept rules to be deleted and inserted again until no overlapping pair is in the wrong
   * order. It starts with the rules that are in the most such pairs.
   */
  private void doomCrossings(OverlapIndex index) {
    int[] crossings = new int[installedCount];
    int latest = 0;
    for (int rule = 0; rule < installedCount; rule++) {
      int lower = rule;
      int rank = ranks[rule];
      if (!isDoomed(rule) && rank < latest) {
        index.forEach(
            rule,
            rule,
            UP,
            other -> ranks[other] > rank,
            upper -> {
              crossings[upper]++;
              crossings[lower]++;
            });
      }
      latest = Math.max(latest, rank);
    }
    IntStream.range(0, installedCount)
        .filter(rule -> crossings[rule] > 0)
        .boxed()
        .sorted(Comparator.comparingInt(rule -> -crossings[rule]))
        .forEachOrdered(
            rule -> doomed.set(rule, crosses(index, rule, UP) || crosses(index, rule, DOWN)));
  }

  /** Whether a kept rule in this direction overlaps the given one and belongs on its other side. */
  private boolean crosses(OverlapIndex index, int rule, int direction) {
    int found =
        index.nearest(
            rule,
            rule,
            direction,
            other -> !isDoomed(other) && direction * (ranks[rule] - ranks[other]) > 0);
    return found >= 0 && found < installedCount;
  }

  /**
   * Ranks the deleted rules of a hitless batch. A deleted rule may stay until the very end, and
   * until then the rules that overlap it cannot move past it. So it ranks after the overlapping
   * rules above it. An overlapping kept rule below it that ranks earlier would have to pass it, and
   * is deleted and inserted again instead.
   */
  private void rankDoomed(OverlapIndex index) {
    for (int next = doomed.nextSetBit(0); next >= 0; next = doomed.nextSetBit(next + 1)) {
      int rule = next;
      ranks[rule] = 0;
      index.forEach(
          rule,
          rule,
          UP,
          other -> ranks[other] > ranks[rule],
          upper -> ranks[rule] = ranks[upper] + ranks[upper] % 2);
      index.forEach(rule, rule, DOWN, other -> ranks[other] < ranks[rule], doomed::set);
    }
  }

  /**
   * Finds the longest increasing subsequence of ranks by patience sorting. Among the subsequences
   * of n + 1 rules so far, {@code ends[n]} is the last rule with the lowest rank.
   */
  private void keepLongestRun() {
    int[] ends = new int[installedCount];
    int[] endRanks = new int[installedCount];
    int[] previous = new int[installedCount];
    int longest = 0;
    for (int rule = 0; rule < installedCount; rule++) {
      if (!isDoomed(rule)) {
        int length = -Arrays.binarySearch(endRanks, 0, longest, ranks[rule]) - 1;
        ends[length] = rule;
        endRanks[length] = ranks[rule];
        previous[rule] = length == 0 ? NONE : ends[length - 1];
        longest = Math.max(longest, length + 1);
      }
    }
    doomed.set(0, installedCount);
    for (int rule = longest == 0 ? NONE : ends[longest - 1]; rule != NONE; rule = previous[rule]) {
      doomed.clear(rule);
    }
  }
}
