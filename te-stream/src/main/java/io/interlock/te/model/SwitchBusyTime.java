package io.interlock.te.model;

/** Sums the time that each switch needs to install the route changes chosen so far. */
public interface SwitchBusyTime {
  /** Counts no time, for a plan that has no time budget. */
  SwitchBusyTime UNCOUNTED =
      new SwitchBusyTime() {
        @Override
        public double busiestMsWith(int flow, MultipathRoute route) {
          return 0;
        }

        @Override
        public void add(int flow, MultipathRoute route) {}
      };

  /** The total time of the busiest switch that this move touches, if the move were added. */
  double busiestMsWith(int flow, MultipathRoute route);

  /** Adds the move, in place of any earlier one for the same flow. */
  void add(int flow, MultipathRoute route);
}
