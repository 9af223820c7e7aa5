package io.interlock.policy.program.network;

import org.jspecify.annotations.Nullable;

/**
 * The part of a route between two consecutive stops.
 *
 * @param chosenFor the traffic that its path is optimized for; null if it simply takes the shortest
 *     path
 */
record ProgramRouteLeg(int from, int to, @Nullable MiddleboxVerdictTree chosenFor) {
  boolean isOptimized() {
    return chosenFor != null;
  }
}
