package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.update.simulation.WholeNetworkSimulation.Situation;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code -Dinterlock.seeds=N} and {@code -Dinterlock.firstSeed=S} widen the first test. */
class WholeNetworkSimulationTest {
  @Test
  void keepsEveryPromiseToEveryOwnerAndComesRightOnceFaultsStop() {
    long first = Long.getLong("interlock.firstSeed", 0);
    long count = Long.getLong("interlock.seeds", 300);
    Set<Situation> situations = EnumSet.noneOf(Situation.class);
    List<AssertionError> failures = new ArrayList<>();
    for (long seed = first; seed < first + count; seed++) {
      try {
        situations.addAll(simulate(seed, false));
      } catch (AssertionError | RuntimeException e) {
        // A long run goes on to find them all, and shows each at once.
        System.err.println("seed " + seed + " fails: " + e);
        failures.add(new AssertionError("seed " + seed + " fails", e));
      }
    }
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    assertThat(situations)
        .containsAll(
            EnumSet.range(
                Situation.REBOOT_WITH_OPERATIONS_IN_FLIGHT, Situation.INGRESS_DOWN_AT_THE_END));
  }

  @ParameterizedTest(name = "{1}")
  @CsvSource({
    "301, INGRESS_DOWN_AT_THE_END",
    "321, FLOW_REACHES_THE_FALLBACK_IN_A_SECOND_PLAN",
    "410, NEW_STREAM_DEFERRED_BESIDE_A_WORKING_ONE",
    "352, WCMP_IN_SMALL_TABLES",
    "305, PROGRAM_TAKES_TABLE_SLOTS",
    "1770, NESTED_PREFIXES",
    "1173, HARM_FROM_A_SWITCH_THAT_RETURNS",
    "311, PROGRAM_WAITED_FOR_ROOM",
    "319, MERGED_LABELS_IN_SMALL_TABLES"
  })
  void keepsThemInSituationsThatOnceFailed(long seed, Situation situation) {
    assertThat(simulate(seed, false))
        .as("this seed no longer reaches its situation; pin one that does")
        .contains(situation);
  }

  @Test
  void everyStageDecidesTheSameWhenRestoredFromItsRowsAfterAnyEntry() {
    for (long seed = 0; seed < 6; seed++) {
      assertThat(simulate(seed, true)).contains(Situation.PACKETS_IN_FLIGHT);
    }
  }

  private static Set<Situation> simulate(long seed, boolean restoring) {
    WholeNetworkSimulation simulation = new WholeNetworkSimulation(seed, restoring);
    simulation.run();
    return simulation.situations;
  }
}
