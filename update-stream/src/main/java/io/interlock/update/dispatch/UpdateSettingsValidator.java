package io.interlock.update.dispatch;

import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.update.ordering.UpdateOrdering;

/** Checks that {@link UpdateSettings} are in range, and whether they are safe for real traffic. */
public final class UpdateSettingsValidator {
  private static final long DAY_MS = 86_400_000;

  private UpdateSettingsValidator() {}

  /**
   * Checks every field.
   *
   * @throws BadInputException naming the first that is out of range
   */
  public static void check(UpdateSettings settings) {
    if (!(settings.getQuantum() >= 0 && settings.getQuantum() <= 1)) {
      throw new BadInputException("the quantum must be from 0 to 1, not " + settings.getQuantum());
    }
    requireTime("drain", settings.getDrainMs(), 0);
    requireTime("timeout", settings.getTimeoutMs(), 1);
    requireTime("patience", settings.getPatienceMs(), 1);
    requireTime("window", settings.getWindowMs(), 0);
    requireTime("interval between reads", settings.getReconcileMs(), 0);
    if (settings.getMaxLimitedFlows().orElse(0) < 0) {
      throw new BadInputException("the number of flows that may be limited cannot be negative");
    }
    if (settings.getSearchSteps() < 0) {
      throw new BadInputException("the number of search steps cannot be negative");
    }
  }

  /** Whether the scheduler is one that may lose packets, and so is only for comparison. */
  public static boolean isUnsafe(UpdateSettings settings) {
    return !UpdateOrdering.of(settings.getScheduler()).isSafe();
  }

  private static void requireTime(String name, long ms, long leastMs) {
    if (ms < leastMs || ms > DAY_MS) {
      throw new BadInputException(
          "the " + name + " must be from " + leastMs + " ms to a day, not " + ms + " ms");
    }
  }
}
