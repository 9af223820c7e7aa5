package io.interlock.update.dependency;

import io.interlock.records.update.Resource;
import io.interlock.records.update.Step;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The dependency graph of a plan, in primitive arrays. A step waits for its predecessors, takes
 * resources when it starts, and releases resources when it ends.
 */
public final class UpdateDependencyGraph {
  /** The queue of the steps that occupy no switch. */
  public static final int NO_SWITCH = 0;

  final int[] queue;
  final int[][] predecessors;
  final int[][] successors;
  final int[][] resources;
  final long[][] amounts;
  final int[][] claimants;
  final long[] initialUse;
  final long[] limit;

  /** What all the steps together take of each resource. */
  final long[] taken;

  private final List<String> switchIds;

  private UpdateDependencyGraph(
      List<String> switchIds,
      int[] queue,
      int[][] predecessors,
      int[][] resources,
      long[][] amounts,
      long[] initialUse,
      long[] limit) {
    this.switchIds = switchIds;
    this.queue = queue;
    this.predecessors = predecessors;
    this.successors = transpose(predecessors, queue.length);
    this.resources = resources;
    this.amounts = amounts;
    this.claimants = transpose(resources, initialUse.length);
    this.initialUse = initialUse;
    this.limit = limit;
    this.taken = new long[initialUse.length];
    for (int step = 0; step < queue.length; step++) {
      for (int claim = 0; claim < resources[step].length; claim++) {
        taken[resources[step][claim]] += Math.max(0, amounts[step][claim]);
      }
    }
  }

  public static UpdateDependencyGraph of(List<Step> steps, List<Resource> resources) {
    List<String> switchIds = new ArrayList<>(List.of(""));
    Map<String, Integer> queues = new HashMap<>();
    int[] queue = new int[steps.size()];
    int[][] before = new int[queue.length][];
    int[][] claimed = new int[queue.length][];
    long[][] amounts = new long[queue.length][];
    for (int number = 0; number < queue.length; number++) {
      Step step = steps.get(number);
      if (!step.getWrites().isEmpty()) {
        String switchId = step.getSwitchId().orElseThrow();
        if (queues.putIfAbsent(switchId, switchIds.size()) == null) {
          switchIds.add(switchId);
        }
        queue[number] = queues.getOrDefault(switchId, NO_SWITCH);
      }
      before[number] = toArray(step.getAfter());
      claimed[number] = toArray(step.getResources());
      amounts[number] = new long[claimed[number].length];
      Arrays.setAll(amounts[number], step.getAmounts()::get);
    }
    long[] held = resources.stream().mapToLong(Resource::getHeld).toArray();
    long[] limit = resources.stream().mapToLong(Resource::getLimit).toArray();
    return new UpdateDependencyGraph(switchIds, queue, before, claimed, amounts, held, limit);
  }

  public int size() {
    return queue.length;
  }

  /** One queue for each switch that has operations, after {@link #NO_SWITCH}. */
  public int queueCount() {
    return switchIds.size();
  }

  public int queueOf(int step) {
    return queue[step];
  }

  public String switchId(int queueNumber) {
    return switchIds.get(queueNumber);
  }

  /** What is used of each resource once every step has ended. */
  public long[] finalUse() {
    long[] use = initialUse.clone();
    for (int step = 0; step < size(); step++) {
      for (int claim = 0; claim < resources[step].length; claim++) {
        use[resources[step][claim]] += amounts[step][claim];
      }
    }
    return use;
  }

  /**
   * Whether some order of the steps would overfill the resource, given what other owners use of it.
   */
  public boolean canOverfill(int resource, long othersUse) {
    return taken[resource] > 0
        && initialUse[resource] + taken[resource] + othersUse > limit[resource];
  }

  /** What the step takes of the resource; negative if it releases some. */
  long amount(int step, int resource) {
    for (int claim = 0; claim < resources[step].length; claim++) {
      if (resources[step][claim] == resource) {
        return amounts[step][claim];
      }
    }
    return 0;
  }

  /**
   * A smaller graph for searching. Limits are lowered by what other owners use, and resources that
   * no order can overfill are left out.
   */
  UpdateDependencyGraph pruned(long[] othersUse) {
    int[] renumbered = new int[initialUse.length];
    int kept = 0;
    long[] keptHeld = new long[initialUse.length];
    long[] keptLimit = new long[initialUse.length];
    for (int resource = 0; resource < initialUse.length; resource++) {
      keptHeld[kept] = initialUse[resource];
      keptLimit[kept] = limit[resource] - othersUse[resource];
      renumbered[resource] = canOverfill(resource, othersUse[resource]) ? kept++ : -1;
    }
    int[][] claimed = new int[size()][];
    long[][] claimedAmounts = new long[size()][];
    for (int step = 0; step < size(); step++) {
      int[] ids = new int[resources[step].length];
      long[] sizes = new long[ids.length];
      int count = 0;
      for (int claim = 0; claim < ids.length; claim++) {
        ids[count] = renumbered[resources[step][claim]];
        sizes[count] = amounts[step][claim];
        count += ids[count] < 0 ? 0 : 1;
      }
      claimed[step] = Arrays.copyOf(ids, count);
      claimedAmounts[step] = Arrays.copyOf(sizes, count);
    }
    return new UpdateDependencyGraph(
        switchIds,
        queue,
        predecessors,
        claimed,
        claimedAmounts,
        Arrays.copyOf(keptHeld, kept),
        Arrays.copyOf(keptLimit, kept));
  }

  /** The same update with time running backwards, from its end to its start. */
  UpdateDependencyGraph reversed() {
    long[][] negated = new long[size()][];
    for (int step = 0; step < size(); step++) {
      negated[step] = new long[amounts[step].length];
      for (int claim = 0; claim < negated[step].length; claim++) {
        negated[step][claim] = -amounts[step][claim];
      }
    }
    // A link may start above its limit, and the way back has to be allowed to get there.
    long[] loose =
        IntStream.range(0, initialUse.length)
            .mapToLong(r -> Math.max(limit[r], initialUse[r]))
            .toArray();
    return new UpdateDependencyGraph(
        switchIds, queue, successors, resources, negated, finalUse(), loose);
  }

  /** Whether the steps fit the resources when they run one at a time in this order. */
  boolean fits(int[] order) {
    long[] used = initialUse.clone();
    for (int step : order) {
      for (int claim = 0; claim < resources[step].length; claim++) {
        int resource = resources[step][claim];
        used[resource] += amounts[step][claim];
        if (amounts[step][claim] > 0 && used[resource] > limit[resource]) {
          return false;
        }
      }
    }
    return true;
  }

  /** The numbers, unboxed. */
  public static int[] toArray(List<Integer> numbers) {
    int[] array = new int[numbers.size()];
    Arrays.setAll(array, numbers::get);
    return array;
  }

  private static int[][] transpose(int[][] edges, int targets) {
    int[] counts = new int[targets];
    for (int[] row : edges) {
      for (int target : row) {
        counts[target]++;
      }
    }
    int[][] sources = new int[targets][];
    Arrays.setAll(sources, target -> new int[counts[target]]);
    for (int source = edges.length - 1; source >= 0; source--) {
      for (int target : edges[source]) {
        sources[target][--counts[target]] = source;
      }
    }
    return sources;
  }
}
