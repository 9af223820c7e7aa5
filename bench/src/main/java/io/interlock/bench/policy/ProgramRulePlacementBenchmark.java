package io.interlock.bench.policy;

import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.network.ProgramTableLayout;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Topology;
import io.interlock.records.WantedEntry;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Compares early and balanced placement of a program's tests on switches. The programs are perfect
 * decision trees in which each level picks the next waypoint, so a test can be made on several
 * switches.
 */
final class ProgramRulePlacementBenchmark {
  private static final List<PacketField> LEVELS =
      List.of(PacketField.PROTO, PacketField.SRC_PORT, PacketField.DST_PORT, PacketField.DSCP);

  /** The times are of the whole compilation, and only the balanced one needs the solver. */
  record Result(
      int switches,
      int paths,
      int tests,
      long fullestEarly,
      long fullestBalanced,
      double earlyMs,
      double balancedMs) {}

  private ProgramRulePlacementBenchmark() {}

  static List<Result> run() {
    measure(25, 2); // Loads the solver.
    return List.of(
        measure(25, 2), measure(25, 3), measure(25, 4), measure(100, 4), measure(100, 6));
  }

  private static Result measure(int switches, int fanOut) {
    Random random = RandomRingNetworks.random(fanOut);
    Topology topology = RandomRingNetworks.network(random, switches, Set.of());
    StringBuilder text = new StringBuilder("def onPacket(pkt):\n");
    writeTree(
        text,
        0,
        fanOut,
        RandomRingNetworks.node(0),
        () -> RandomRingNetworks.node(random.nextInt(switches)));
    long started = System.nanoTime();
    OfflineCompiledProgram early = compile(text, PlacementGoal.EARLY, topology);
    long between = System.nanoTime();
    OfflineCompiledProgram balanced = compile(text, PlacementGoal.BALANCED, topology);
    double balancedMs = (System.nanoTime() - between) / 1e6;
    return new Result(
        switches,
        early.compilation().paths().size(),
        early.compilation().placedTests(),
        fullest(early),
        fullest(balanced),
        (between - started) / 1e6,
        balancedMs);
  }

  private static OfflineCompiledProgram compile(
      StringBuilder text, PlacementGoal goal, Topology topology) {
    return OfflineCompiledProgram.compile(
        new PacketProgram(0L, text.toString(), List.of(), goal), topology);
  }

  private static void writeTree(
      StringBuilder text, int depth, int fanOut, String stops, Supplier<String> anySwitch) {
    String indent = " ".repeat(depth + 1);
    String further = stops + " -> " + anySwitch.get();
    if (depth == LEVELS.size()) {
      text.append(indent).append("return opt(").append(further).append(")\n");
      return;
    }
    for (int value = 0; value < fanOut; value++) {
      text.append("%sif pkt.%s == %s:\n".formatted(indent, LEVELS.get(depth), value));
      writeTree(text, depth + 1, fanOut, further, anySwitch);
    }
  }

  private static long fullest(OfflineCompiledProgram program) {
    return Collections.max(
        program.compiled().getEntries().stream()
            .filter(entry -> ProgramTableLayout.holdsTests(entry.rule().getTable()))
            .collect(Collectors.groupingBy(WantedEntry::getSwitchId, Collectors.counting()))
            .values());
  }
}
