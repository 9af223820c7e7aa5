package io.interlock.update.planning;

import io.interlock.records.TableEntry;
import io.interlock.records.UpdateReport;
import io.interlock.records.update.Plan;
import io.interlock.schemas.decider.Decision;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Turns one type of target into the steps of an update. An owner is a source of table entries, such
 * as routing or one switch's access list. To add a kind of owner, implement this and list it in
 * {@code UpdateSchedulerStage}.
 *
 * <p>The scheduler does the rest: it stores the target, runs the steps alongside those of other
 * owners, and asks for a new plan whenever a switch turns out not to hold what was expected. So a
 * planner always works from the tables as they are, and plans no step where they are already right.
 *
 * @param <T> the journal record that states a target
 */
public interface UpdatePlanner<T extends SpecificRecord> {
  /**
   * The fields that every type of target has.
   *
   * @param owner the target's owner; a target supersedes only that owner's update
   * @param number the owner's number for it
   * @param cause what led to it
   * @param view the version of the view that must have arrived before it is planned, or 0
   */
  record TargetHeader(String owner, long number, String cause, long view) {}

  Class<T> targetType();

  /**
   * Reads the fields that every target has. It runs on the stream thread.
   *
   * @throws io.interlock.schemas.BadInputException if the record belongs in the dead letters
   */
  TargetHeader header(T target);

  /**
   * Builds the plan with a {@link UpdatePlanBuilder}. It runs on a background thread, and must be a
   * pure function of its arguments.
   *
   * @throws io.interlock.schemas.BadInputException to refuse the target; the one before it stays
   */
  Plan plan(PlanningSnapshot snapshot, T target);

  /**
   * The owner that adopts an entry found on a switch which this controller did not write, if it is
   * of a kind that this planner writes. An earlier controller's policy must be adopted: deleting it
   * would let denied packets pass and would stop streams. Routing deletes what no planner claims.
   *
   * <p>It runs on the stream thread. No two planners may claim the same entry.
   */
  default Optional<String> ownerOfFoundEntry(String switchId, TableEntry entry) {
    return Optional.empty();
  }

  /**
   * A target that applies from the first network view until a real one arrives. No update is
   * reported for it.
   */
  default Optional<T> initialTarget() {
    return Optional.empty();
  }

  /**
   * Called on the stream thread when an update ends, or a repair between updates. It may add to the
   * report, which is discarded for a repair, and send the result to the target's sender.
   *
   * @param now absent if no view has come
   */
  default void onUpdateEnded(
      T target, Optional<PlanningSnapshot> now, UpdateReport.Builder report, Decision decision) {}
}
