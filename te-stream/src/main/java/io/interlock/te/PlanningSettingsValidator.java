package io.interlock.te;

import io.interlock.records.PlanningSettings;
import io.interlock.schemas.BadInputException;

/** Validates {@link PlanningSettings}, whether they come from flags or from a topic. */
public final class PlanningSettingsValidator {
  /** The settings of a network that has been sent none. */
  public static final PlanningSettings DEFAULTS = PlanningSettings.newBuilder().build();

  private static final int MAX_QUANTA = 1024;

  private PlanningSettingsValidator() {}

  /** Returns the settings, or throws a {@link BadInputException} that names the wrong one. */
  public static PlanningSettings check(PlanningSettings settings) {
    RoutingAlgorithm.named(settings.getAlgorithm());
    require(settings.getPaths() >= 0, "paths", settings.getPaths(), "is negative");
    double quantum = settings.getQuantum();
    if (quantum != 0) {
      double quanta = Math.rint(1 / quantum);
      // The slack lets a third be written as 0.3333.
      boolean divides = quanta >= 1 && Math.abs(quanta * quantum - 1) < 2e-4;
      require(divides, "quantum", quantum, "does not divide 1; try 0.25, or 0 for any split");
      require(quanta <= MAX_QUANTA, "quantum", quantum, "is below 1/1024; use 0 for any split");
    }
    double budgetMs = settings.getBudgetMs().orElse(0.0);
    require(budgetMs >= 0 && Double.isFinite(budgetMs), "budget", budgetMs, "is not a time");
    double tolerance = settings.getTolerance();
    require(tolerance >= 0 && tolerance <= 1, "tolerance", tolerance, "is not from 0 to 1");
    double headroom = settings.getHeadroom();
    require(headroom >= 0 && headroom < 1, "headroom", headroom, "is not from 0 to below 1");
    double lambda = settings.getLambda();
    require(lambda > 0 && lambda <= 1, "lambda", lambda, "is not above 0 and at most 1");
    return settings;
  }

  private static void require(boolean holds, String name, Object value, String fault) {
    if (!holds) {
      throw new BadInputException(name + " " + value + " " + fault);
    }
  }
}
