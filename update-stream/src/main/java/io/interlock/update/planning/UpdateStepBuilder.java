package io.interlock.update.planning;

import io.interlock.records.OperationKind;
import io.interlock.records.PathRate;
import io.interlock.records.Write;
import io.interlock.records.update.Step;
import io.interlock.update.dependency.StepPrioritySearch;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A step of a plan that is being built. */
public final class UpdateStepBuilder {
  final int number;
  final @Nullable String switchId;
  final OperationKind kind;
  final List<Write> writes;
  long micros;
  long pauseMs;
  long awaits;
  double urgency = StepPrioritySearch.NOT_URGENT;

  private final String action;
  private final List<Integer> after = new ArrayList<>(2);
  private final List<Integer> resources = new ArrayList<>(1);
  private final List<Long> amounts = new ArrayList<>(1);
  private @Nullable String flow;
  private List<PathRate> paths = List.of();
  private boolean limits;

  UpdateStepBuilder(
      int number,
      @Nullable String switchId,
      OperationKind kind,
      List<Write> writes,
      String action) {
    this.number = number;
    this.switchId = switchId;
    this.kind = kind;
    this.writes = writes;
    this.action = action;
  }

  /** Makes this step wait for one that was added before it. Null and itself are ignored. */
  public void follow(@Nullable UpdateStepBuilder earlier) {
    if (earlier != null && earlier.number != number) {
      if (earlier.number > number) {
        throw new IllegalArgumentException("step " + number + " cannot follow " + earlier.number);
      }
      after.add(earlier.number);
    }
  }

  public void follow(Collection<UpdateStepBuilder> earlier) {
    earlier.forEach(this::follow);
  }

  /**
   * Takes this amount of a resource when the step starts or, if it is negative, releases it when
   * the step ends.
   */
  public void claim(int resource, long amount) {
    int at = resources.indexOf(resource);
    if (at >= 0) {
      amounts.set(at, amounts.get(at) + amount);
    } else if (amount != 0) {
      resources.add(resource);
      amounts.add(amount);
    }
  }

  /** Records which flow and paths the step is about, for display and tracing. */
  public void describe(@Nullable String flowId, List<PathRate> newPaths) {
    flow = flowId;
    paths = newPaths;
  }

  /** Marks the step as one that starts rate-limiting its flow to break a deadlock. */
  public void markRateLimiting() {
    limits = true;
  }

  /**
   * Marks the step as urgent because it ends some overload or loss. The steps that relieve the most
   * go first, together with the steps that they depend on.
   */
  public void markUrgent(double relievedMbps) {
    urgency = Math.max(urgency, relievedMbps);
  }

  Step build(boolean constrained) {
    return new Step(
        switchId,
        kind,
        writes,
        action,
        flow,
        paths,
        !constrained ? List.of() : after.size() < 2 ? after : after.stream().distinct().toList(),
        resources,
        amounts,
        constrained ? pauseMs : 0,
        awaits,
        limits);
  }
}
