package io.interlock.policy.program.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PipelineTableMergerTest {
  private static TablePerStatementPipeline.StatementBlock statement(int output, int... inputs) {
    BitSet read = new BitSet();
    Arrays.stream(inputs).forEach(read::set);
    return new TablePerStatementPipeline.StatementBlock(
        read, BitSet.valueOf(new long[] {1L << output}), 0);
  }

  /** Section 3.3.1: a policy from the source, a switch from the destination, a route from both. */
  @ParameterizedTest
  @CsvSource({"1, 1000000, 1", "2, 31000, 2", "3, 2900, 3", "9, 2900, 3"})
  void simpleRouteIsMergedIntoTheCheapestTables(int most, double rules, int tables) {
    TablePerStatementPipeline simpleRoute =
        new TablePerStatementPipeline(
            List.of(1000, 1000, 30, 30, 900),
            List.of(statement(2, 0), statement(3, 1), statement(4, 2, 3)));
    PipelineTableMerger.TableDesign design = PipelineTableMerger.merge(simpleRoute, most);
    assertThat(design.rules()).isEqualTo(rules);
    assertThat(design.tables()).hasSize(tables);
  }

  @Test
  void noAssignmentOfStatementsToTablesHasFewerRules() {
    for (int seed = 0; seed < 20; seed++) {
      TablePerStatementPipeline loop =
          RandomProgramLoopGenerator.draw(new Random(seed * 7919L), 8, 1);
      assertThat(PipelineTableMerger.merge(loop, 3).rules())
          .isEqualTo(cheapestOfAll(loop, new int[8], 0));
    }
  }

  @Test
  void searchingTheFirstRoundsLosesNothing() {
    for (int seed = 0; seed < 20; seed++) {
      TablePerStatementPipeline loop =
          RandomProgramLoopGenerator.draw(new Random(seed * 7919L), 10, 12);
      PipelineTableMerger.TableDesign unrolled = PipelineTableMerger.merge(loop, 4);
      assertThat(unrolled.exhaustive()).isTrue();
      assertThat(loop.firstRounds(4).statements()).hasSize(41);
      assertThat(PipelineTableMerger.merge(loop.firstRounds(4), 4).rules())
          .isEqualTo(unrolled.rules());
    }
  }

  /** Tries every table, of three, for every statement from this one on. */
  private static double cheapestOfAll(TablePerStatementPipeline loop, int[] tables, int next) {
    List<TablePerStatementPipeline.StatementBlock> statements = loop.statements();
    if (next == tables.length) {
      double rules = 0;
      for (int table : Arrays.stream(tables).distinct().toArray()) {
        BitSet inputs = new BitSet();
        for (int place = tables.length - 1; place >= 0; place--) {
          if (tables[place] == table) {
            inputs.andNot(statements.get(place).outputs());
            inputs.or(statements.get(place).inputs());
          }
        }
        rules += loop.rulesFor(inputs);
      }
      return rules;
    }
    int earliest =
        IntStream.range(0, next)
            .filter(
                place -> statements.get(place).outputs().intersects(statements.get(next).inputs()))
            .map(place -> tables[place])
            .max()
            .orElse(0);
    double least = Double.POSITIVE_INFINITY;
    for (tables[next] = earliest; tables[next] < 3; tables[next]++) {
      least = Math.min(least, cheapestOfAll(loop, tables, next + 1));
    }
    return least;
  }
}
