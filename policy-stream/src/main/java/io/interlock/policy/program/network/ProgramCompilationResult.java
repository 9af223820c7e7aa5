package io.interlock.policy.program.network;

import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.records.program.CompiledProgram;
import java.util.List;

/**
 * A compiled program, with details for reports.
 *
 * @param paths where each route goes once every stateless verdict is known
 * @param placedTests the tests on all switches, after those that make no difference were pruned
 * @param routesOnDrains the routes that cross a drained link or switch, for want of another way
 */
public record ProgramCompilationResult(
    CompiledProgram program, List<RoutePath> paths, int placedTests, List<String> routesOnDrains) {
  /** A route, and the switches of its path. */
  public record RoutePath(Route route, List<String> nodes) {}
}
