package io.interlock.policy.program.network;

import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.network.ShortestPathTree.TieBreak;
import io.interlock.schemas.network.UsableLinks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;

/**
 * Finds paths over the links that are up. A path is the list of its links' numbers. Every path
 * crosses as few drained links and switches as any between its ends, whatever that costs in hops or
 * capacity.
 */
final class ProgramPathFinder {
  private static final int SEARCH_STEPS_PER_LINK = 4;

  private final Network network;
  private final CompilerWorkBudget budget;
  private final UsableLinks links;
  private final Map<Integer, ShortestPathTree> trees = new HashMap<>();

  ProgramPathFinder(Network network, CompilerWorkBudget budget) {
    this.network = network;
    this.budget = budget;
    links = UsableLinks.allUp(network);
  }

  /** The fewest hops, and among those the least latency. Paths to one switch form a tree. */
  Optional<List<Integer>> shortest(int from, int to) {
    return from == Network.NONE || to == Network.NONE
        ? Optional.empty()
        : follow(trees.computeIfAbsent(to, root -> treeToward(root, link -> true)), from, to);
  }

  /**
   * The shortest path with the wanted spare capacity on every link. If there is none, the path with
   * the largest bottleneck.
   */
  List<Integer> widest(int from, int to, long[] spareCapacity, long wanted) {
    List<Integer> best = shortest(from, to).orElseThrow();
    long most =
        Arrays.stream(network.leaving(from)).mapToLong(link -> spareCapacity[link]).max().orElse(0);
    long enough = Math.min(wanted, most);
    while (bottleneck(best, spareCapacity) < enough) {
      long floor = bottleneck(best, spareCapacity);
      Optional<List<Integer>> wider =
          follow(treeToward(to, link -> spareCapacity[link] > floor), from, to);
      if (wider.isEmpty() || drainsCrossed(wider.get()) > drainsCrossed(best)) {
        break;
      }
      best = wider.get();
    }
    return best;
  }

  /** How many drained links a path uses, and drained switches it passes between its ends. */
  int drainsCrossed(List<Integer> path) {
    int crossed = 0;
    for (int hop = 0; hop < path.size(); hop++) {
      int link = path.get(hop);
      crossed += network.isLinkDrained(link) ? 1 : 0;
      crossed += hop > 0 && network.isSwitchDrained(network.from(link)) ? 1 : 0;
    }
    return crossed;
  }

  static long bottleneck(List<Integer> path, long[] spareCapacity) {
    return path.stream().mapToLong(link -> spareCapacity[link]).min().orElse(Long.MAX_VALUE);
  }

  private ShortestPathTree treeToward(int root, IntPredicate usable) {
    budget.spend(network.linkCount() / SEARCH_STEPS_PER_LINK);
    double[] costs = new double[network.linkCount()];
    Arrays.setAll(costs, link -> usable.test(link) ? 1 : Double.POSITIVE_INFINITY);
    return ShortestPathTree.towardRoot(links, TieBreak.LEAST_LATENCY)
        .compute(root, network.avoidingDrains(costs));
  }

  private Optional<List<Integer>> follow(ShortestPathTree tree, int from, int to) {
    if (from != to && !tree.reaches(from)) {
      return Optional.empty();
    }
    budget.spend(tree.hops(from) + 1L);
    return Optional.of(Arrays.stream(tree.path(from)).boxed().toList());
  }
}
