package io.interlock.update.dispatch;

import io.interlock.schemas.network.RoutingTargetRows;

/**
 * The kinds of the scheduler's rows, so that a reader can leave out the large ones that it does not
 * need.
 */
public enum SchedulerRowKind {
  /** One for each entry of each switch. */
  ENTRY,
  /** Each owner's latest plan, and its progress. */
  PLAN,
  /** The owners' targets. */
  TARGET,
  /** All the rest, which is small. */
  STATUS;

  /** The kind of a row, by a key of {@link SchedulerStoreRows}. */
  public static SchedulerRowKind of(String key) {
    if (key.startsWith("entry/")) {
      return ENTRY;
    } else if (key.startsWith("plan/") || key.startsWith("steps/") || key.startsWith("pause/")) {
      return PLAN;
    }
    return key.startsWith("target/")
            || key.startsWith("offer/")
            || key.equals(RoutingTargetRows.BASE_ROW)
        ? TARGET
        : STATUS;
  }
}
