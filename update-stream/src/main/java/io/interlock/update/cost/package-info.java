/** Estimates of how long an update would take, for the traffic-engineering planner. */
@NullMarked
package io.interlock.update.cost;

import org.jspecify.annotations.NullMarked;
