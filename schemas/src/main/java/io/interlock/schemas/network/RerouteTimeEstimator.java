package io.interlock.schemas.network;

import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import java.util.List;

/**
 * Estimates how long a change of routes takes to install. The scheduler implements it and the
 * planner calls it, so that moves are chosen by the operations that would really be sent. The
 * switches' speeds are those in the {@link Network}.
 */
public interface RerouteTimeEstimator {
  /** The estimator for a network whose paths become entries in this way. */
  default RerouteTimeEstimator under(ForwardingKind forwarding) {
    return this;
  }

  /** The time that the scheduler takes from one routing to the other, waits included. */
  double elapsedMs(Network network, List<FlowRoute> from, List<FlowRoute> to);

  /** Starts summing the work of moves away from a routing. */
  Workload workload(Network network, List<FlowRoute> from);

  /**
   * Sums each switch's work for the moves added so far. This is quick, and is a lower bound on the
   * elapsed time.
   */
  interface Workload {
    /**
     * The total work of the busiest switch that this move touches, if the move were added; 0 if the
     * move needs no operation.
     */
    double busiestMsWith(FlowRoute move);

    /** Adds the move, in place of any earlier one for the same flow. */
    void add(FlowRoute move);

    /** A sum that starts as this one is now. It is far cheaper than a new one. */
    Workload copy();
  }
}
