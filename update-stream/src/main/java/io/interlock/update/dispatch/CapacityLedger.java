package io.interlock.update.dispatch;

import io.interlock.update.dependency.ReadyStepTracker;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.OwnerNames;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The owners of table entries, and how much each uses of every link and table. An owner's use is
 * what its plan held at first, plus what its started steps took, less what its ended steps
 * released. It is computed from the plans, and never stored.
 */
final class CapacityLedger {
  private final SchedulerStoreRows rows;

  /** Routing comes first, so that a failure's repair is not queued behind other owners' work. */
  private final SortedMap<String, RuleOwnerState> owners =
      new TreeMap<>(
          Comparator.comparing((String name) -> !name.equals(OwnerNames.ROUTING))
              .thenComparing(Comparator.naturalOrder()));

  CapacityLedger(SchedulerStoreRows rows) {
    this.rows = rows;
  }

  RuleOwnerState owner(String name) {
    return owners.computeIfAbsent(name, unused -> new RuleOwnerState(name, rows));
  }

  Optional<RuleOwnerState> find(String name) {
    return Optional.ofNullable(owners.get(name));
  }

  Collection<RuleOwnerState> owners() {
    return owners.values();
  }

  /** Tells the other owners' plans what a step has just taken or released. */
  void propagateStep(PlanExecution execution, int step) {
    if (owners.size() > 1) {
      for (int resource : execution.step(step).getResources()) {
        List<String> key = LinkAndTableResources.key(execution.plan.getResources().get(resource));
        owners()
            .forEach(
                owner ->
                    owner
                        .execution()
                        .filter(other -> other.usesResources)
                        .ifPresent(other -> updateOthersUse(owner, other, key)));
      }
    }
  }

  /** Tells every plan what the other owners use, after a plan was replaced. */
  void propagateAll() {
    if (owners.size() > 1) {
      for (RuleOwnerState owner : owners()) {
        owner
            .execution()
            .filter(execution -> execution.usesResources)
            .ifPresent(
                execution ->
                    execution
                        .plan
                        .getResources()
                        .forEach(
                            resource ->
                                updateOthersUse(
                                    owner, execution, LinkAndTableResources.key(resource))));
      }
    }
  }

  /** What the owner uses now, or with {@code eventually}, once a plan that is running has ended. */
  static long use(RuleOwnerState owner, List<String> key, boolean eventually) {
    PlanExecution execution = owner.execution().orElse(null);
    int resource =
        execution == null || !execution.usesResources
            ? ReadyStepTracker.NONE
            : execution.resourceNumber(key);
    if (execution == null || resource == ReadyStepTracker.NONE) {
      return 0;
    }
    return eventually && owner.isRunning()
        ? execution.finalUse(resource)
        : execution.tracker.used(resource);
  }

  long othersUse(RuleOwnerState owner, List<String> key, boolean eventually) {
    long total = 0;
    for (RuleOwnerState other : owners()) {
      total += other.name.equals(owner.name) ? 0 : use(other, key, eventually);
    }
    return total;
  }

  private void updateOthersUse(RuleOwnerState owner, PlanExecution execution, List<String> key) {
    int resource = execution.resourceNumber(key);
    if (resource != ReadyStepTracker.NONE) {
      execution.tracker.setOthersUse(resource, othersUse(owner, key, false));
    }
  }
}
