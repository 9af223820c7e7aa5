package io.interlock.update.dispatch;

import io.interlock.records.Clearance;
import io.interlock.records.Mode;
import io.interlock.records.Slowdown;
import io.interlock.records.Steering;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Holds plans back while the network is paused, in shadow mode, or waiting for approval. The
 * network is safe after any step of a plan, so a plan may be held at any moment.
 */
final class PauseAndApprovalGate {
  private static final String ROW = "steering";

  private final SchedulerStoreRows rows;
  private Steering steering = new Steering(Mode.AUTOMATIC, false, List.of(), List.of());

  PauseAndApprovalGate(SchedulerStoreRows rows) {
    this.rows = rows;
  }

  void restore(Steering row) {
    steering = row;
  }

  Steering steering() {
    return steering;
  }

  /** What the owner's plan must wait for; nothing if it may start steps. */
  Optional<String> obstacle(RuleOwnerState owner) {
    if (changesNothing(owner)) {
      return Optional.empty();
    } else if (steering.getPaused()) {
      return Optional.of("the network to be resumed");
    }
    return switch (steering.getMode()) {
      case AUTOMATIC -> Optional.empty();
      case SHADOW -> Optional.of("the end of shadow mode");
      case APPROVAL -> isApproved(owner) ? Optional.empty() : Optional.of("approval");
    };
  }

  boolean admits(RuleOwnerState owner) {
    return obstacle(owner).isEmpty();
  }

  /**
   * Whether the owner's update is approved. An approval also covers that update's later plans, and
   * repairs until another target is planned.
   */
  boolean isApproved(RuleOwnerState owner) {
    return steering.getClearances().stream()
        .filter(clearance -> clearance.getOwner().equals(owner.name))
        .anyMatch(clearance -> owner.update() == 0 || clearance.getUpdate() == owner.update());
  }

  /**
   * Updates the approvals when an owner gets a plan that is not yet approved. A plan that changes
   * nothing is approved at once. Any other withdraws the approval of the owner's previous target.
   */
  void onPlanAccepted(RuleOwnerState owner) {
    if (steering.getMode() == Mode.APPROVAL && !isApproved(owner)) {
      if (changesNothing(owner)) {
        approve(owner);
      } else {
        set(Steering.newBuilder(steering).setClearances(clearancesOfOthers(owner).toList()));
      }
    }
  }

  void approve(RuleOwnerState owner) {
    Stream<Clearance> own = Stream.of(new Clearance(owner.name, owner.update()));
    set(
        Steering.newBuilder(steering)
            .setClearances(Stream.concat(clearancesOfOthers(owner), own).toList()));
  }

  void setMode(Mode mode) {
    set(Steering.newBuilder(steering).setMode(mode).setClearances(List.of()));
  }

  void setPaused(boolean paused) {
    set(Steering.newBuilder(steering).setPaused(paused));
  }

  Optional<Slowdown> slowdownOf(String switchId) {
    return steering.getSlowdowns().stream()
        .filter(slowdown -> slowdown.getSwitchId().equals(switchId))
        .findFirst();
  }

  void setSlowdown(Slowdown slowdown) {
    Stream<Slowdown> others =
        steering.getSlowdowns().stream()
            .filter(other -> !other.getSwitchId().equals(slowdown.getSwitchId()));
    Stream<Slowdown> own = slowdown.getFactor() == 1 ? Stream.of() : Stream.of(slowdown);
    set(Steering.newBuilder(steering).setSlowdowns(Stream.concat(others, own).toList()));
  }

  private static boolean changesNothing(RuleOwnerState owner) {
    return owner.execution().filter(execution -> execution.operations == 0).isPresent();
  }

  private Stream<Clearance> clearancesOfOthers(RuleOwnerState owner) {
    return steering.getClearances().stream().filter(other -> !other.getOwner().equals(owner.name));
  }

  private void set(Steering.Builder changed) {
    steering = changed.build();
    rows.set(ROW, steering);
  }
}
