package io.interlock.te.selection;

import io.interlock.records.FlowRoute;
import io.interlock.schemas.network.RerouteTimeEstimator;
import io.interlock.te.model.FlowRouteConverter;
import io.interlock.te.model.MultipathRoute;
import io.interlock.te.model.SolverCancellation;
import io.interlock.te.model.SwitchBusyTime;

/**
 * Keeps the time to install a selector's moves within a budget. Moves are first admitted by each
 * switch's summed work, which is quick to compute but leaves out the time that switches wait for
 * each other. The scheduler then simulates the update. If that is too slow, the moves are chosen
 * again under a proportionally lower limit on work.
 *
 * <p>A simulation can take seconds. It is skipped where its result could change nothing, so that a
 * large repair does not wait for it.
 */
public final class RerouteTimeBudget {
  private static final int MAX_ATTEMPTS = 6;
  private static final double NO_OPTIONAL_MOVE = -1;

  /**
   * An update of more flows is not simulated. It is assumed to take a quarter longer than its work.
   */
  private static final int MAX_SIMULATED_FLOWS = 10_000;

  private static final double ASSUMED_SLOWDOWN = 1.25;

  private final RerouteSelector selector;
  private final InstalledRouting current;
  private final RerouteTimeEstimator estimator;
  private final double budgetMs;

  /** The work that the update takes with no move, from which every attempt starts. */
  private final RerouteTimeEstimator.Workload unavoidable;

  private double unavoidableMs;

  private RerouteTimeBudget(
      RerouteSelector selector, RerouteTimeEstimator estimator, double budgetMs) {
    this.selector = selector;
    this.current = selector.current;
    this.estimator = estimator;
    this.budgetMs = budgetMs;
    unavoidable = estimator.workload(current.graph().network(), current.installed());
    for (FlowRoute change : current.unavoidable()) {
      unavoidableMs = Math.max(unavoidableMs, unavoidable.busiestMsWith(change));
      unavoidable.add(change);
    }
  }

  /**
   * Chooses moves that fit the budget, unless the changes that cannot wait exceed it by themselves.
   */
  public static Attempt selectMoves(
      RerouteSelector selector, RerouteTimeEstimator estimator, double budgetMs) {
    return new RerouteTimeBudget(selector, estimator, budgetMs).selectMoves();
  }

  private Attempt selectMoves() {
    Attempt attempt = new Attempt(budgetMs);
    if (!attempt.admittedOptionalMove || attempt.takesAtMost(budgetMs)) {
      return attempt;
    }
    Attempt repairOnly = new Attempt(NO_OPTIONAL_MOVE);
    if (repairOnly.workMs > budgetMs) {
      // The repair alone exceeds the budget. Keep the optional moves, since they were admitted
      // only on switches that have time to spare.
      return attempt;
    }
    double allowedMs = repairOnly.takesAtMost(budgetMs) ? budgetMs : repairOnly.updateMs;
    double limitMs = Math.min(budgetMs, attempt.workMs);
    double safetyFactor = 0.98;
    for (int count = 1; !attempt.takesAtMost(allowedMs); count++) {
      if (count == MAX_ATTEMPTS) {
        return repairOnly;
      }
      limitMs *= safetyFactor * Math.max(0.25, allowedMs / attempt.updateMs);
      safetyFactor *= safetyFactor * safetyFactor;
      attempt = new Attempt(limitMs);
    }
    return attempt;
  }

  /** The moves that the selector chooses under one limit on each switch's work. */
  public final class Attempt {
    private final double limitMs;
    private final MultipathRoute[] routes;
    private final double workMs;
    private boolean admittedOptionalMove;
    private boolean simulated;
    private double updateMs;

    private Attempt(double limitMs) {
      this.limitMs = limitMs;
      routes =
          selector.selectWithin(new SwitchTimeAllowance(SchedulerBusyTime::new, limitMs, budgetMs));
      SchedulerBusyTime busyTime = new SchedulerBusyTime();
      for (int flow = 0; flow < routes.length; flow++) {
        if (!routes[flow].hasSameRates(current.route(flow))) {
          busyTime.add(flow, routes[flow]);
        }
      }
      workMs = busyTime.busiestMs;
      updateMs = workMs;
    }

    public MultipathRoute[] routes() {
      return routes;
    }

    /** The update's simulated time if it was simulated, and otherwise its busiest switch's work. */
    public double updateMs() {
      return updateMs;
    }

    private boolean takesAtMost(double allowedMs) {
      if (!simulated && workMs > 0 && workMs <= allowedMs) {
        SolverCancellation.check();
        simulated = true;
        updateMs =
            current.flowsMoved(routes) > MAX_SIMULATED_FLOWS
                ? ASSUMED_SLOWDOWN * workMs
                : estimator.elapsedMs(
                    current.graph().network(),
                    current.installed(),
                    FlowRouteConverter.toRecords(current.graph(), current.traffic(), routes));
      }
      return updateMs <= allowedMs;
    }

    private final class SchedulerBusyTime implements SwitchBusyTime {
      private final RerouteTimeEstimator.Workload workload = unavoidable.copy();
      private double busiestMs = unavoidableMs;

      @Override
      public double busiestMsWith(int flow, MultipathRoute route) {
        double withMs = workload.busiestMsWith(record(flow, route));
        admittedOptionalMove |= withMs <= limitMs;
        return withMs;
      }

      @Override
      public void add(int flow, MultipathRoute route) {
        FlowRoute move = record(flow, route);
        busiestMs = Math.max(busiestMs, workload.busiestMsWith(move));
        workload.add(move);
      }

      private FlowRoute record(int flow, MultipathRoute route) {
        return FlowRouteConverter.toRecord(current.graph(), current.traffic(), flow, route);
      }
    }
  }
}
