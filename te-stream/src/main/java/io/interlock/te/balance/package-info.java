/**
 * Routing that minimizes the maximum link utilization, by a fast heuristic or an exact linear
 * program.
 */
@NullMarked
package io.interlock.te.balance;

import org.jspecify.annotations.NullMarked;
